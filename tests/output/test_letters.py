"""Accented and special Latin letters, wherever a user may type them."""

import unicodedata
import warnings

import pytest
from support import overfull_lines

import asymptote
from asymptote.output.printers.escape import words

NAMES = "Wałęsa Nguyễn Işık"
EUROPEAN = [*range(0xC0, 0x180), *range(0x218, 0x21C)]
LETTERS = [chr(c) for c in [*EUROPEAN, *range(0x1CD, 0x1DD), *range(0x1E00, 0x1E9A)]]
LETTERS += [*map(chr, range(0x1EA0, 0x1EFA)), *"ǣǿơƠưƯəƏɛƐɔƆɨʉƒẞȁȃ", "ą́", "ẹ̀"]
MODEL = """
title = "{names}"
control = "ễ"
assume = ["ę > 0"]

[rates]
x_k = "-x_k + ễ*k*Θ*(1 - x_k)/ę"

[self_consistency]
"Θ" = "avg(k*x_k)/avg(k)"

[observables]
"x_ı" = "avg(x_k)"
"""
CLASSES = """
[classes]
names = ["{0}", "{1}"]
degree = [8, 4]
conditional = [["1/2", "1/2"], [1, 0]]
"""
either_form = pytest.mark.parametrize("form", ["NFC", "NFD"])


def written(folder, text, form):
    path = folder / "model.toml"
    path.write_text(unicodedata.normalize(form, text), "utf-8")
    return path


def compiles(folder, preamble, body):
    main = folder / "page.tex"
    main.write_text(
        rf"\documentclass{{article}}{preamble}\begin{{document}}{body}\end{{document}}", "ascii"
    )
    return overfull_lines(main) == []


@pytest.mark.parametrize(
    ("letter", "latex"),
    [("ę", r"\k{e}"), ("ı", r"\i{}"), ("ī", r"\={\i}"), ("ộ", r"\d{\^{o}}"), ("Đ", r"\DJ{}")],
)
def test_a_letter_is_set_with_the_commands_of_tex(letter, latex):
    assert latex in words(letter)


def test_no_letter_is_lost_or_taken_for_another():
    found = {letter: words(letter) for letter in LETTERS if letter.isalpha() or len(letter) > 1}
    assert [letter for letter, latex in found.items() if "U+" in latex] == []
    assert all(words(unicodedata.normalize("NFD", c)) == latex for c, latex in found.items())
    assert len(set(found.values())) == len(found)
    assert [c for c, latex in found.items() if latex.isalpha()] == ["Ĳ", "ĳ", "ſ"]


@pytest.mark.parametrize("encoding", ["", r"\usepackage[T1]{fontenc}"])
def test_every_letter_compiles_in_a_heading_and_in_a_caption(tex, tmp_path, encoding):
    shown = words(" ".join(LETTERS))
    table = rf"\begin{{table}}\caption{{{shown}}}\end{{table}}"
    body = rf"\sloppy\section{{{words(NAMES)}}}{shown} $x_{{\textrm{{{words(NAMES)}}}}}${table}"
    assert compiles(tmp_path, encoding + r"\usepackage{amsmath,graphicx}", body)


@either_form
def test_a_table_keeps_the_letters_of_its_names(tex, tmp_path, form):
    path = written(tmp_path, MODEL.format(names=NAMES), form)
    caption = unicodedata.normalize(form, "Əliyev and $ę^2$")
    tables = [asymptote.table(path).text, asymptote.table(path, caption=caption).text]
    bodies = [table.split("\n", 2)[2] for table in tables]
    assert words(NAMES) in bodies[0]
    assert all(rf"{{{words(letter)}}}" in bodies[0] for letter in "ễęı")
    assert words("Əliyev") in bodies[1] and rf"\text{{{words('ę')}}}" in bodies[1]
    for table, body in zip(tables, bodies, strict=True):
        assert compiles(tmp_path, table.splitlines()[0].partition("Needs ")[2], body)
    assert r"\textit{ę}" in asymptote.table(path, form="markdown").text


@either_form
def test_a_report_keeps_the_letters_of_its_names(tex, tmp_path, form):
    path = written(tmp_path, MODEL.format(names=NAMES) + CLASSES.format(*NAMES.split()), form)
    with warnings.catch_warnings():
        warnings.filterwarnings("error", ".*[Gg]lyph")
        made = asymptote.report(path, tmp_path / "out", set={"ę": 2})
    source = made.tex.read_text("ascii")
    assert rf"\title{{{words(NAMES)}}}" in source and f"{words('Nguyễn')} & $4$" in source
    assert overfull_lines(made.tex) == []


def test_a_figure_has_every_letter_of_its_labels(tmp_path, caplog):
    paths = [tmp_path / f"{name}.toml" for name in (unicodedata.normalize("NFD", NAMES), "a_b")]
    for path in paths:
        path.write_text(MODEL.format(names="") + '[degrees]\nweight = "k^(-5)"\nmin = 1', "utf-8")
    with warnings.catch_warnings():
        warnings.filterwarnings("error", ".*[Gg]lyph")
        picture = asymptote.plot(paths, set={"ę": 2})._repr_svg_()
    assert NAMES in picture and r"$\mathit{ễ}$" in picture
    assert "glyph" not in caplog.text
