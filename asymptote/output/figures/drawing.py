"""Figures on Matplotlib: sized for a journal, legible in grey, and the same bytes on every run."""

import io
import logging
import re
import unicodedata
from collections.abc import Sequence
from itertools import groupby
from typing import Any

import matplotlib
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.mathtext import MathTextParser

from asymptote.output.figures.panels import Diagram, LineChart, Sample
from asymptote.output.files import MARK

COLUMN = 3.4  # inches
# Okabe and Ito's colours for colour-blind readers, each with its own marker.
_COLOURS = ("#000000", "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00")
_MARKERS = "os^Dv<>"
_STYLE: Any = {
    "font.family": "serif",
    "font.serif": ["cmr10", "DejaVu Serif"],
    "mathtext.fontset": "cm",
    "axes.formatter.use_mathtext": True,
    "font.size": 9,
    "axes.titlesize": 9,
    "legend.fontsize": 8,
    "legend.frameon": False,
    "xtick.direction": "in",
    "ytick.direction": "in",
    "lines.linewidth": 1.1,
    "lines.markersize": 3.5,
    "lines.markerfacecolor": "white",
    "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
    "svg.hashsalt": MARK,
    "savefig.dpi": 300,
}
# Computer Modern has no accented letters, and other signs in the places of _ < > { } | \ and ".
_WIDER_FONT: Any = {"font.serif": ["DejaVu Serif"], "mathtext.fontset": "dejavuserif"}
_SPELLINGS = {
    r"\le ": r"\leq ",
    r"\ge ": r"\geq ",
    r"\lvert": "|",
    r"\rvert": "|",
    r"\textit": r"\mathit",
    r"\textrm": r"\mathrm",
}
_METADATA: dict[str, dict[str, Any]] = {
    "pdf": {"Creator": MARK, "Producer": None, "CreationDate": None},
    "svg": {"Creator": MARK, "Date": None},
    "png": {"Software": MARK},
}
FORMATS = tuple(_METADATA)


def _safe(label: str) -> str:
    """The label, or its source if Matplotlib's subset of TeX cannot set it."""
    label = unicodedata.normalize("NFC", label)
    for ours, theirs in _SPELLINGS.items():
        label = label.replace(ours, theirs)
    try:
        for line in label.split("\n"):
            MathTextParser("path").parse(line or " ")
    except ValueError:
        return label.replace("$", "").replace("\\", "")
    return label


def _needs_wider_font(panel: LineChart | Diagram) -> bool:
    labels = [panel.x_label, panel.y_label]
    if isinstance(panel, Diagram):
        labels += [phase.label for phase in panel.phases]
    else:
        labels += [panel.title, *(line.label for line in panel.lines)]
    words = "".join(re.sub(r"\\\$|\$.*?\$", "", label) for label in labels)
    return not "".join(labels).isascii() or bool(re.search(r'[_<>{}|\\"]', words))


def _smoothed(xs: Sequence[float], ys: Sequence[float]) -> tuple[Any, Any]:
    """A curve through the knots, by cubic pieces with the slopes of their neighbours."""
    points = np.column_stack([xs, ys]).astype(float)
    spans = np.hypot(*(np.diff(points, axis=0) / (np.ptp(points, axis=0) + 1e-300)).T) + 1e-12
    if len(points) < 3:
        return xs, ys
    slopes = np.gradient(points, np.concatenate([[0], np.cumsum(spans)]), axis=0)
    t = np.linspace(0, 1, 7)[:, None]
    pieces = [
        (1 + 2 * t) * (1 - t) ** 2 * points[i]
        + t**2 * (3 - 2 * t) * points[i + 1]
        + span * t * (1 - t) * ((1 - t) * slopes[i] - t * slopes[i + 1])
        for i, span in enumerate(spans)
    ]
    return tuple(np.concatenate(pieces).T)


def _branch(axes: Axes, samples: Sequence[Sample], style: dict[str, Any]) -> None:
    start = 0
    for stable, run in groupby(samples, lambda s: s.stable):
        count = len(list(run))
        part = samples[max(start - 1, 0) : start + count]
        curve = _smoothed([s.x for s in part], [s.value for s in part])
        own: dict[str, Any] = style if stable else style | {"linestyle": "--"}
        axes.plot(*curve, **own, markevery=(0.1, 0.22))
        start += count


def _minor_label(x: float, low: float, high: float) -> str:
    """On a short logarithmic axis, at 2 and 5 only, lest the labels run together."""
    return f"{x:g}" if high < 30 * low and f"{x:.0e}"[0] in "25" else ""


def _chart(axes: Axes, chart: LineChart) -> None:
    """Where there are simulated points, only they have markers."""
    handles, simulated = [], [s for line in chart.lines for s in line.simulated]
    for i, line in enumerate(chart.lines):
        style: dict[str, Any] = {"color": _COLOURS[i % 6], "marker": _MARKERS[i % 7]}
        if line.simulated:
            xs, ys, errors = zip(*((s.x, s.value, s.error) for s in line.simulated), strict=True)
            axes.errorbar(xs, ys, errors, linestyle="", elinewidth=0.8, zorder=4, **style)
            style["linestyle"] = "-" if line.samples else ""
        elif simulated:
            style |= {"marker": "", "linestyle": "-." if i % 2 else "-"}
        if chart.kind == "branch":
            bare = {"marker": ""} if simulated or len(chart.lines) == 1 else {}
            for _, piece in groupby(line.samples, lambda s: s.piece):
                _branch(axes, list(piece), style | bare)
            style |= {} if simulated else bare
        else:
            style["linestyle"] = "-" if chart.kind == "curves" else ""
            style["markevery"] = 1 + len(line.samples) // 12 * 2 if chart.kind == "curves" else 1
            axes.plot(
                [s.x for s in line.samples], [s.value for s in line.samples], **style, zorder=3
            )
        style["markevery"] = None
        for fold in line.folds:
            axes.plot(fold.x, fold.value, "o", color=style["color"], mfc=style["color"], zorder=5)
        if line.legend:
            handles.append(Line2D([], [], label=_safe(line.legend), **style))
    if chart.kind == "branch" and chart.x_range:
        samples = [*simulated, *(s for line in chart.lines for s in line.samples)]
        shown = [
            s.value for s in samples if chart.x_range[0] * 0.999 <= s.x <= chart.x_range[1] * 1.001
        ]
        low, high = min([0, *shown]), max([0, *shown])
        axes.set(xlim=chart.x_range, ylim=(low * 1.08, high * 1.08 or 1))
    elif chart.kind == "curves":
        axes.set(xscale=chart.scales[0], yscale=chart.scales[1])
    elif chart.kind != "branch":
        axes.set(xscale="log", yscale="linear" if chart.kind == "exponent" else "log")
        axes.xaxis.set_minor_formatter(lambda x, _: _minor_label(x, *axes.get_xlim()))
    thin: dict[str, Any] = {"linestyle": ":" if chart.kind == "branch" else "-", "linewidth": 0.8}
    laws = [
        (i, sorted((s.x, s.law) for s in line.samples if s.law is not None and s.place == place))
        for i, line in enumerate(chart.lines)
        for place in {s.place for s in line.samples if s.law is not None}
    ]
    if chart.laws and laws:
        for i, pairs in laws:
            axes.plot(*zip(*pairs, strict=True), color=_COLOURS[i % 6], **thin)
        if handles or not chart.title:
            handles.append(Line2D([], [], color="0.3", label="leading law", **thin))
    if any(line.folds for line in chart.lines) and not chart.title:
        handles.append(Line2D([], [], color="0.3", mfc="0.3", label="fold", marker="o", ls=""))
    if any(line.simulated and line.samples for line in chart.lines):
        handles.append(Line2D([], [], color="0.3", label="mean field"))
        handles.append(Line2D([], [], color="0.3", label="simulation", marker="o", linestyle=""))
    if handles:
        axes.legend(handles=handles, loc="best", handlelength=1.8)
    axes.set_title(_safe(chart.title))


def _diagram(axes: Axes, diagram: Diagram) -> None:
    x, y = diagram.plane.grid()
    edge = np.minimum.reduce([np.minimum(i, len(x) - 1 - i) for i in np.indices(x.shape)])
    keys: list[Artist] = []
    for phase in diagram.phases:
        if phase.line is not None:
            visible = np.ma.masked_where(phase.inside < -0.5, phase.line)
            axes.contour(x, y, visible, [0], colors="k", linewidths=2.2 if phase.thick else 0.9)
            continue
        fill = "0.8" if phase.shaded else "none"
        axes.contourf(
            x, y, phase.inside, [0, 1e4], colors=[fill], hatches=["//" if phase.hatched else None]
        )
        if phase.inside.min() < 0:
            axes.contour(x, y, phase.inside, [0], colors="k", linewidths=0.4)
        spot = np.unravel_index(np.minimum(phase.inside, edge).argmax(), x.shape)
        letter = chr(ord("A") + len(keys) % 26)
        axes.text(
            x[spot],
            y[spot],
            letter,
            ha="center",
            va="center",
            bbox={"facecolor": "white", "edgecolor": "none", "pad": 1} if phase.hatched else None,
        )
        keys.append(
            Line2D(
                [],
                [],
                linestyle="",
                marker=rf"$\mathrm{{{letter}}}$",
                markersize=6,
                color="k",
                markerfacecolor="k",
                markeredgewidth=0,
                label=_safe(phase.label),
            )
        )
    if any(phase.thick and phase.line is not None for phase in diagram.phases):
        keys.append(Line2D([], [], color="k", linewidth=2.2, label="not a pure power"))
    axes.set(xlim=diagram.plane.x_range, ylim=diagram.plane.y_range)
    axes.figure.legend(handles=keys, loc="outside lower center", handlelength=1, labelspacing=0.7)


def draw(panels: Sequence[LineChart | Diagram], kind: str = "pdf") -> bytes:
    """One panel fills a column; more fill the page's width, up to three abreast."""
    columns = len(panels) if len(panels) < 4 else 2 if len(panels) == 4 else 3
    rows = -(-len(panels) // columns)
    keys = 0  # lines of the legends under the diagrams
    for diagram in (panel for panel in panels if isinstance(panel, Diagram)):
        keys += 1 + sum(p.label.count("\n") + 1 for p in diagram.phases if p.line is None)
    size = (COLUMN if columns == 1 else 6.3, rows * (2.6 if columns < 3 else 2.05) + 0.2 * keys)
    logging.getLogger("fontTools").setLevel(logging.ERROR)  # it remarks on the fonts' dates
    style = _STYLE | _WIDER_FONT if any(map(_needs_wider_font, panels)) else _STYLE
    with matplotlib.rc_context(matplotlib.rcParamsDefault | style | {"backend": "agg"}):
        figure = Figure(figsize=size, layout="constrained")
        for i, panel in enumerate(panels):
            axes = figure.add_subplot(rows, columns, i + 1)
            axes.tick_params(which="both", top=True, right=True)
            axes.set(xlabel=_safe(panel.x_label), ylabel=_safe(panel.y_label))
            if isinstance(panel, Diagram):
                _diagram(axes, panel)
            else:
                _chart(axes, panel)
        stream = io.BytesIO()
        figure.savefig(stream, format=kind, metadata=_METADATA[kind])
    return stream.getvalue()
