"""The wheel and the git URL carry the app, its pages and the samples, so they work from any folder."""

import os
import subprocess
import sys
import time

import psutil
import pytest
from playwright.sync_api import expect

from tests.browser import ROOT, headline, server


def run(*arguments, **options):
    return subprocess.run([sys.executable, "-m", *arguments], check=True, capture_output=True, text=True, **options)


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_copy_solves_opens_the_app_and_leaves_no_process(source, page, tmp_path):
    if source == "wheel":
        run("build", "--wheel", "--no-isolation", "-o", tmp_path, ROOT)
    elif not (ROOT / ".git").exists():
        pytest.skip("this copy is not a git clone")
    package = next(tmp_path.glob("*.whl"), f"git+{ROOT.as_uri()}")
    run("pip", "install", "--no-deps", "--no-index", "--no-build-isolation", "--target", tmp_path / "site", package)
    assert (tmp_path / "site" / "cellcore" / "_bundle" / ".streamlit" / "config.toml").exists()
    installed = {"PYTHONPATH": str(tmp_path / "site"), "CELLCORE_WORKERS": "1"}
    solve = ("cellcore", "solve", "layout", "layout_size1")
    assert "41.20" in run(*solve, cwd=tmp_path, env={**os.environ, **installed}).stdout
    with server(folder=tmp_path, environment=installed) as (address, process):
        page.goto(f"{address}/matrix")
        expect(headline(page)).to_have_text("73.1%")
        workers = psutil.Process(process.pid).children(recursive=True)
        assert len(workers) == 1 and str(tmp_path / "site") in " ".join(workers[0].cmdline())
    time.sleep(0.5)
    assert not any(worker.is_running() and worker.status() != psutil.STATUS_ZOMBIE for worker in workers)
