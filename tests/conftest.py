import gc
import json
import os
from dataclasses import dataclass

import pytest

from asymptote.cli.main import main
from asymptote.output.report.tex import find_tex

# Much as the command sets them; SymPy is not yet imported.
gc.set_threshold(100_000, 20, 100)
os.environ.setdefault("SYMPY_CACHE_SIZE", "30000")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the tests already fill every core


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Tests that share a long computation, such as a paper's report, are slow."""
    for item in items:
        if item.get_closest_marker("xdist_group"):
            item.add_marker(pytest.mark.slow)


@dataclass
class Run:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def cli(capsys, monkeypatch):
    monkeypatch.setenv("ASYMPTOTE_DEBUG", "1")

    def run(*arguments):
        status = main([str(a) for a in arguments])
        return Run(status, *capsys.readouterr())

    return run


@pytest.fixture
def saved(tmp_path):
    def save(data):
        path = tmp_path / "data.txt"
        path.write_bytes(data.encode() if isinstance(data, str) else data)
        return path

    return save


@pytest.fixture
def tex():
    """Skips the test where there is no TeX, except under CI, which installs it."""
    if find_tex() is None and not os.environ.get("CI"):
        pytest.skip("needs latexmk, pdflatex or tectonic")
