import re
import subprocess

import pytest
from support import ROOT, model_text

import asymptote
from asymptote.model.shipped import shipped_papers
from asymptote.render import tex as tex_runner


def overfull_lines(folder):
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "report.tex"]
    log = subprocess.run(command, cwd=folder, capture_output=True, check=True).stdout
    return re.findall(rb"Overfull \\[hv]box.*", log)


@pytest.mark.parametrize("paper", shipped_papers())
def test_the_kept_report_is_current(cli, tmp_path, paper):
    """Run `make report` if this fails. The text holds a fingerprint of each figure's data."""
    kept = ROOT / "reports" / paper
    assert cli("report", paper, "-o", tmp_path).status == 0
    assert (tmp_path / "report.tex").read_text() == (kept / "report.tex").read_text()
    assert {p.name for p in tmp_path.iterdir()} == {p.name for p in kept.iterdir()} - {"report.pdf"}


@pytest.mark.parametrize("paper", shipped_papers())
def test_no_line_of_the_kept_report_overflows(tex, tmp_path, paper):
    for path in (ROOT / "reports" / paper).iterdir():
        (tmp_path / path.name).write_bytes(path.read_bytes())
    assert overfull_lines(tmp_path) == []


def test_a_users_model_compiles_with_its_title_as_typed(tex, tmp_path):
    path = tmp_path / "mine.toml"
    title = "title = '50% of R&D_1 \\input{x} λ é'\n"
    path.write_text(title + model_text() + "[notation]\nTheta = '\\Theta_\\omega'\n", "utf-8")
    made = asymptote.report(path, tmp_path / "out", assume=["gamma > 7/2"], terms=2, pdf=True)
    assert made.pdf.read_bytes().startswith(b"%PDF")
    assert r"50\% of R\&D\_1 \textbackslash{}input\{x\} $\lambda$ \'{e}" in made.tex.read_text()
    assert overfull_lines(tmp_path / "out") == []


SMALL = ("report", "sis", "--set", "gamma=5", "--set", "m=1", "-o")


def test_without_tex_the_source_is_written_and_the_user_told(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(tex_runner.shutil, "which", lambda name: None)
    run = cli(*SMALL, tmp_path, "--pdf")
    assert run.status == 3
    assert "Install TeX Live" in run.err
    assert (tmp_path / "report.tex").exists()


def test_only_our_own_files_are_replaced(cli, tmp_path):
    (tmp_path / "report.tex").write_text("my thesis")
    assert cli(*SMALL, tmp_path).status == 2
    assert [p.read_text() for p in tmp_path.iterdir()] == ["my thesis"]
    assert cli(*SMALL, tmp_path, "--force").status == 0
    first = {p: p.read_bytes() for p in tmp_path.iterdir()}
    assert cli(*SMALL, tmp_path).status == 0
    assert {p: p.read_bytes() for p in tmp_path.iterdir()} == first
