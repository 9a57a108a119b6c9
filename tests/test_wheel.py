"""The wheel carries the app, its pages and the samples, so it works from any folder."""

import subprocess
import sys

from playwright.sync_api import expect

from tests.browser import ROOT, headline, server


def test_the_installed_wheel_opens_the_app_from_another_folder(page, tmp_path):
    site = tmp_path / "site"
    subprocess.run(
        [sys.executable, "-m", "build", "--wheel", "--no-isolation", "-o", tmp_path, ROOT],
        check=True,
        capture_output=True,
    )
    install = [
        sys.executable,
        "-m",
        "pip",
        "install",
        "--no-deps",
        "--no-index",
        "--target",
        site,
        *tmp_path.glob("*.whl"),
    ]
    subprocess.run(install, check=True, capture_output=True)
    assert (site / "cellcore" / "_bundle" / ".streamlit" / "config.toml").exists()
    with server(folder=tmp_path, environment={"PYTHONPATH": str(site)}) as (address, _):
        page.goto(f"{address}/queueing")
        expect(headline(page)).to_have_text("21,896")
