import pytest
from support import ROOT, every_paper, model_text, overfull_lines, reported

import asymptote
from asymptote.output.report import tex as tex_runner


@every_paper
def test_the_kept_report_is_current(paper):
    """Run `make report` if this fails. The text holds a fingerprint of each figure's data."""
    made, kept = reported(paper), ROOT / "reports" / paper
    assert made.verdict == "pass"
    assert made.tex.read_text() == (kept / "report.tex").read_text()
    names = {p.name for p in kept.iterdir()} - {"report.pdf"}
    assert {p.name for p in (made.tex, *made.figures)} == names


@every_paper
def test_no_line_of_the_kept_report_overflows(tex, tmp_path, paper):
    for path in (ROOT / "reports" / paper).iterdir():
        (tmp_path / path.name).write_bytes(path.read_bytes())
    assert overfull_lines(tmp_path / "report.tex") == []


def test_a_users_model_compiles_with_its_title_as_typed(tex, tmp_path):
    path = tmp_path / "mine.toml"
    title = "title = '50% of R&D_1 \\input{x} λ é'\n"
    path.write_text(title + model_text() + "[notation]\nTheta = '\\Theta_\\omega'\n", "utf-8")
    made = asymptote.report(path, tmp_path / "out", assume=["7/2 < gamma < 4"], terms=2, pdf=True)
    assert made.pdf.read_bytes().startswith(b"%PDF")
    assert r"50\% of R\&D\_1 \textbackslash{}input\{x\} $\lambda$ \'{e}" in made.tex.read_text()
    assert overfull_lines(made.tex) == []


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


def test_a_tex_failure_shows_the_error_and_keeps_the_log(tex, tmp_path):
    main = tmp_path / "report.tex"
    source = "\\documentclass{article}\\begin{document}\n\\nosuch\n\\end{document}"
    with pytest.raises(asymptote.Refusal, match=r"(?s)Undefined control.*nosuch.*report\.log"):
        tex_runner.compile_pdf({main: source}, main)
    assert "nosuch" in (tmp_path / "report.log").read_text()


def test_a_clause_that_leads_to_a_display_has_no_full_stop(cli, tmp_path):
    assert cli(*SMALL, tmp_path).status == 0
    text = (tmp_path / "report.tex").read_text()
    assert ",\n\\begin{align}" in text and ",." not in text
