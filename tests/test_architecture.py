"""Imports point one way, and the manual's examples run."""

import ast
import re
import subprocess
import sys

import plotly.graph_objects as go
import pytest

import cellcore
from cellcore.api import build_scenario
from cellcore.figures.pictures import picture
from cellcore.models import MODELS
from tests.browser import ROOT
from tests.shops import AWKWARD

# From the top. Whatever is not named is a plain value, at the bottom.
LAYERS = (
    {"ui", "cli", "__main__"},
    {"__init__", "api", "runner", "studies", "figures", "files", "wording"},
    {"models"},
)


def imports(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from ([*node.module.split("."), alias.name] for alias in node.names)


def depth(name):
    return next((number for number, layer in enumerate(LAYERS) if name in layer), len(LAYERS))


def test_imports_point_one_way():
    wrong = []
    for path in (ROOT / "cellcore").rglob("*.py"):
        own = path.relative_to(ROOT / "cellcore").with_suffix("").parts
        for name in imports(path):
            ours = name[0] == "cellcore" and len(name) > 1
            upward = ours and depth(name[1]) < depth(own[0])
            sideways = ours and own[0] == name[1] == "models" and own[1] in MODELS and name[2] in set(MODELS) - {own[1]}
            streamlit = name[0] == "streamlit" and own[0] != "ui" and own != ("cli", "server")
            highs = name[0] == "highspy" and own[0] != "highs"
            wrong += [(path.name, ".".join(name))] * (upward or sideways or streamlit or highs)
    assert not wrong


def test_drawing_a_model_page_does_not_load_pyomo():
    """The server would be slower to start and larger."""
    tabs = "".join(f", cellcore.ui.tabs.{model}" for model in MODELS)
    script = f"import sys, cellcore.ui.model_page{tabs}; assert 'pyomo' not in sys.modules"
    subprocess.run([sys.executable, "-c", script], check=True)


@pytest.mark.parametrize("model", MODELS)
def test_each_picture_is_valid_plotly_and_keeps_names_as_text(model):
    shop = AWKWARD["names like markup"]
    figure = go.Figure(picture(build_scenario(model, shop), cellcore.solve(model, shop).design).to_dict())
    assert "&lt;b&gt;" in str(figure.to_dict())


@pytest.mark.parametrize("page", sorted(path.name for path in (ROOT / "docs").glob("*.md")))
def test_the_manuals_examples_run_and_its_links_lead_somewhere(page, capsys):
    text = (ROOT / "docs" / page).read_text("utf-8")
    for example in re.findall(r"```python\n(.*?)```", text, re.DOTALL):
        exec(example, {})
        assert capsys.readouterr().out
    assert all((ROOT / "docs" / link).exists() for link in re.findall(r"\]\(([^)#:]+)[#)]", text))
