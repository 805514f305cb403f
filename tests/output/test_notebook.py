"""The example notebook, run by a real kernel. The values are Pastor-Satorras and Vespignani's."""

import math
import os
import re

import nbformat
import pytest
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from support import ROOT

EXAMPLE = ROOT / "examples" / "sis.ipynb"


def test_the_example_is_stored_without_outputs():
    notebook = nbformat.read(EXAMPLE, 4)
    nbformat.validate(notebook)
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in notebook.cells)


def run(folder):
    """In this Python, whichever kernels its user has registered."""
    notebook = nbformat.read(EXAMPLE, 4)
    kernel = AsyncKernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
    environment = os.environ | {"IPYTHONDIR": str(folder / "ipython")}
    client = NotebookClient(notebook, kernel, timeout=240)
    client.execute(cwd=str(folder), env=environment, cleanup_kc=True)
    return {cell.id: cell.outputs for cell in notebook.cells if cell.cell_type == "code"}


def test_the_example_shows_its_results(tmp_path):
    outputs = run(tmp_path)
    assert [o.text for own in outputs.values() for o in own if o.get("name") == "stderr"] == []
    shown = {name: own[-1].get("data", {}) for name, own in outputs.items()}
    typeset = {name: data.get("text/markdown") for name, data in shown.items()}
    assert r"\langle k \rho_k \rangle" in typeset["model"]
    assert r"| $\gamma = 4$ | $\frac{1}{2 k_{\min}}$ |" in typeset["laws"]
    assert r"e^{-1/(\lambda k_{\min})}" in typeset["regime"]
    assert r"I_1 = \int_{k_{\min}}^{\infty}" in typeset["steps"]
    for name in ("model", "laws", "regime", "steps"):
        assert not re.search(r"\bm\b", typeset[name]), name
    assert shown["threshold"]["text/plain"] == "(gamma - 3)/(m*(gamma - 2))"
    theta = re.search(r"\| (0\.58\d+)", typeset["solve"])[1]
    assert float(theta) == pytest.approx(1 / (math.e - 1), rel=1e-13)
    assert shown["verify"]["text/plain"] == "'pass'"
    assert "<svg" in shown["plot"]["image/svg+xml"]
    assert "refuted" in typeset["check"] and r"\frac{1}{\gamma - 3}" in typeset["check"]
