"""The examples in the README and the docs print what they show. `...` stands for any text."""

import doctest
import re
import shlex

import pytest
from support import ROOT, overfull_lines

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


def pages_with(language):
    return pytest.mark.parametrize(
        "page", [p for p in PAGES if blocks(p, language)], ids=lambda p: p.name
    )


@pages_with("console")
@pytest.mark.slow
def test_commands(page, cli, tmp_path, monkeypatch, request):
    monkeypatch.chdir(tmp_path)
    named = r"`([\w.-]+)`[^`]*:\n\n```(?:toml|text|latex)\n(.*?)```"
    for name, content in re.findall(named, page.read_text(encoding="utf-8"), re.DOTALL):
        (tmp_path / name).write_text(content, encoding="utf-8")
    for example in "".join(blocks(page, "console")).split("$ asymptote ")[1:]:
        command, _, shown = example.partition("\n")
        run = cli(*shlex.split(command))
        assert doctest.OutputChecker().check_output(shown, run.out, doctest.ELLIPSIS), run
    if (tmp_path / "paper.tex").exists():
        request.getfixturevalue("tex")
        assert overfull_lines(tmp_path / "paper.tex") == []


@pages_with("pycon")
def test_python(page):
    test = doctest.DocTestParser().get_doctest("\n".join(blocks(page, "pycon")), {}, "", "", 0)
    result = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(test)
    assert result.attempted and not result.failed


@pytest.mark.parametrize("page", PAGES, ids=lambda p: p.name)
def test_links(page):
    targets = re.findall(r"\]\(([\w./-]+)[#)]", page.read_text(encoding="utf-8"))
    assert [t for t in targets if not (page.parent / t).exists()] == []
