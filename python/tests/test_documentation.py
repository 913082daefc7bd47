"""The manual, the docstrings, the stubs and the notebooks say what is so."""

import ast
import doctest
import importlib
import inspect
import pkgutil
import re
from pathlib import Path

import nbclient
import nbformat
import pytest

import sojourn
from sojourn import _native


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_sessions_in_the_manual(root, page, monkeypatch):
    monkeypatch.chdir(root)
    blocks = re.findall(r"```pycon\n(.*?)```", (root / page).read_text(), re.DOTALL)
    session = doctest.DocTestParser().get_doctest("\n".join(blocks), {}, page, page, 0)
    outcome = doctest.DocTestRunner().run(session)
    assert outcome.attempted and not outcome.failed


def test_the_examples_in_docstrings():
    names = [f"sojourn.{it.name}" for it in pkgutil.iter_modules(sojourn.__path__)]
    modules = map(importlib.import_module, ["sojourn", *names])
    outcomes = [doctest.testmod(it, extraglobs={"sojourn": sojourn}) for it in modules]
    assert sum(it.attempted for it in outcomes) > 10 and not any(it.failed for it in outcomes)


def test_the_stub_has_the_names_and_arguments_of_the_native_module():
    def compare(definitions, native):
        kinds = ast.ClassDef | ast.FunctionDef
        stubs = {it.name: it for it in definitions if isinstance(it, kinds)}
        assert stubs.keys() == {name for name in dir(native) if re.match("[A-Z]?[a-z]", name)}
        for name, stub in stubs.items():
            real = getattr(native, name)
            if isinstance(stub, ast.ClassDef):
                compare(stub.body, real)
            elif callable(real):
                assert [it.arg for it in stub.args.args] == [*inspect.signature(real).parameters]

    compare(ast.parse(Path(sojourn.__file__).with_name("_native.pyi").read_text()).body, _native)


def test_a_model_that_cannot_be_drawn_is_shown_by_its_title(pumps):
    assert "<svg" in pumps._repr_svg_()
    for size in ("N", 1000):
        rules = [{"when": f"i < {size}", "rate": 1, "set": {"i": "i + 1"}}]
        assert sojourn.Model({"variables": {"i": 0}, "rules": rules})._repr_svg_() is None


def test_a_typeset_formula_has_its_parts():
    latex = sojourn.example("osaki-cold-standby").solve("mttf")._repr_latex_()
    assert r"{\mathrm{MTTF}} &= " in latex and r"{p_{13}} &= \int" in latex


@pytest.mark.parametrize(
    ("name", "kinds"),
    [
        ("paper", {"image/svg+xml", "text/latex", "text/html"}),
        ("design-study", {"image/svg+xml", "text/latex", "text/html", "image/png"}),
    ],
)
def test_a_notebook_runs_and_shows_its_results(root, name, kinds, python, tmp_path):
    notebook = nbformat.read(root / f"examples/{name}.ipynb", as_version=4)
    nbclient.execute(notebook, cwd=str(tmp_path), timeout=300)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert kinds <= {kind for output in outputs for kind in output.get("data", {})}
    # A warning, or a failure to show a result, would not stop the notebook.
    assert not [it for it in outputs if it.output_type == "error"]
    assert not [it for it in outputs if "Warning" in it.get("text", "")]
