"""The study's plots, as SVG. Each function draws one figure for one group of instances."""

from __future__ import annotations

import contextlib
import io
import math
import warnings
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import matplotlib
import numpy as np
from matplotlib import ticker
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from lsframework.basics.terminal import printable
from lsframework.study import summary
from lsframework.study.scores import TIE, Score
from lsframework.study.summary import Group

MOST_INSTANCES = 6
_MOST_PLUGINS = 9
_SHORTEST = 1e-3
_WIDTH = 10.5
# Okabe and Ito's colours stay apart for colour-blind readers.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
_DASHES = ("-", "--", "-.", ":")
_STYLE: Any = {
    "text.parse_math": False,
    "text.usetex": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "lsframework",
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#e8e8e8",
    "legend.frameon": False,
}


@contextlib.contextmanager
def styled() -> Iterator[None]:
    """Draw inside this. It leaves a notebook's own settings as they were."""
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        # The browser draws the text, with its own fonts.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def profiles(group: Group) -> str:
    """Dolan and Moré's performance profile of time, and the like for cost and gap."""
    figure, (time, cost, gap) = _figure(1, 3, group)
    times = np.array([[_time_to_proof(score) for score in scores] for scores in group.values()])
    with np.errstate(invalid="ignore"):
        ratios = times / times.min(axis=0)
    widest = 1.5 * ratios[np.isfinite(ratios)].max(initial=4)
    for index, scores in enumerate(group.values()):
        solved = [score for score in scores if score.value("cost") is not None or score.infeasible]
        for axes, values, span in (
            (time, ratios[index], (1, widest)),
            (cost, [100 * score.above_best for score in solved], (0, 100)),
            (gap, [100 * score.gap for score in solved if score.gap < 1], (0, 100)),
        ):
            reached = np.sort(np.array(values)[np.isfinite(values)])
            shares = 100 * np.arange(len(reached) + 1) / len(scores)
            moments = [span[0], *reached, span[1]]
            axes.step(moments, [*shares, shares[-1]], where="post", **_line(index))
            axes.set(xlim=span, ylim=(-3, 103))
    time.set(title="Time to a proof", xlabel="times the fastest strategy", ylabel="% of runs")
    cost.set(title="Cost", xlabel="% above best")
    gap.set(title="Proved gap", xlabel="%")
    time.set_xscale("log", base=2)
    for axes in (cost, gap):
        axes.set_xscale("symlog", linthresh=100 * TIE, linscale=0.5)
    _plain_ticks(time.xaxis, cost.xaxis, gap.xaxis)
    return _svg(figure)


def convergence(group: Group) -> str:
    """The mean distance of the cost and of the bound from the best known cost."""
    figure, panels = _figure(1, 2, group)
    moments = np.geomspace(*_time_span([s for scores in group.values() for s in scores]), 200)
    for index, scores in enumerate(group.values()):
        mean = np.zeros((len(moments), 2))
        for score in scores:
            steps = np.array(score.steps())
            mean += steps[np.searchsorted(steps[:, 0], moments, "right") - 1, 1:] / len(scores)
        for axes, distances in zip(panels, mean.T, strict=True):
            axes.step(moments, 100 * distances, where="post", **_line(index))
    for axes, title in zip(panels, ("Cost above best", "Bound below best"), strict=True):
        axes.set_yscale("symlog", linthresh=100 * TIE, linscale=0.5)
        axes.set(title=title, xscale="log", xlabel="seconds", ylabel="mean %", ylim=(-1e-3, 150))
        _plain_ticks(axes.xaxis, axes.yaxis)
    return _svg(figure)


def traces(group: Group) -> str:
    """Cost and bound over time on the hardest instances, for the first seed."""
    by_instance: defaultdict[str, list[Score]] = defaultdict(list)
    for scores in group.values():
        for score in scores:
            if score.run.seed == scores[0].run.seed:
                by_instance[score.run.instance.name].append(score)

    def hardness(name: str) -> tuple[bool, float, float]:
        rivals = by_instance[name]
        gaps = round(sum(score.gap for score in rivals), 3)
        return rivals[0].best is not None, gaps, sum(score.time for score in rivals)

    chosen = sorted(by_instance, key=hardness, reverse=True)[:MOST_INSTANCES]
    figure, panels = _figure(math.ceil(len(chosen) / 3), min(3, len(chosen)), group, dashed=False)
    for axes in panels[len(chosen) :]:
        axes.remove()
    for axes, name in zip(panels, chosen, strict=False):
        _trace(axes, by_instance[name])
        axes.set(title=_short(name), xlabel="seconds")
    return _svg(figure)


def _trace(axes: Any, rivals: list[Score]) -> None:
    span, last = _time_span(rivals), []
    for index, score in enumerate(rivals):
        points = score.value("trace") or []
        moments = [max(span[0], point["seconds"]) for point in points]
        for field, dash, marker in (("cost", "-", "v"), ("bound", ":", "^")) if points else ():
            values = [math.nan if point[field] is None else point[field] for point in points]
            style = _line(index) | {"linestyle": dash, "marker": marker, "markevery": [-1]}
            axes.step(moments, values, where="post", markersize=4, **style)
            last += [values[-1]] * math.isfinite(values[-1])
    axes.set(xscale="log", xlim=span)
    if last:
        # A first plan can cost many times the last, and would flatten all the rest.
        middle = rivals[0].best or max(last)
        low, high = min(last), min(max(last), 3 * middle)
        margin = max(0.3 * (high - low), 0.05 * high, 1e-6)
        axes.set_ylim(max(low - margin, -0.1 * margin), high + margin)
    _plain_ticks(axes.xaxis)
    axes.yaxis.set_major_formatter(ticker.StrMethodFormatter("{x:,.10g}"))


def plugin_time(group: Group) -> str:
    """Each strategy's time, split by plugin."""
    shares = []
    for scores in group.values():
        spent = summary.plugin_seconds(scores)
        total = sum(spent.values()) or 1.0
        shares.append({plugin: 100 * seconds / total for plugin, seconds in spent.items()})
    largest = {name: max(row.get(name, 0) for row in shares) for one in shares for name in one}
    ranked = sorted(largest, key=largest.__getitem__, reverse=True)
    parts = {name: [row.get(name, 0) for row in shares] for name in ranked[:_MOST_PLUGINS]}
    if rest := ranked[_MOST_PLUGINS:]:
        parts["(others)"] = [sum(row.get(name, 0) for name in rest) for row in shares]
    figure = Figure(figsize=(_WIDTH, 1.3 + 0.3 * len(group)), layout="constrained")
    axes, left = figure.subplots(), np.zeros(len(group))
    bars: list[Any] = []
    for index, widths in enumerate(parts.values()):
        bars.append(axes.barh(range(len(group)), widths, left=left, color=f"C{index}"))
        left = left + widths
    axes.set_yticks(range(len(group)), [_short(name) for name in group])
    axes.set(xlabel="% of the strategy's time", xlim=(0, 100), ylim=(len(group) - 0.5, -0.5))
    figure.legend(bars, map(_short, parts), loc="outside lower center", ncols=5)
    return _svg(figure)


def _figure(rows: int, columns: int, group: Group, dashed: bool = True) -> tuple[Figure, Any]:
    names = [_short(name) for name in group]
    across = max(1, min(6, 120 // (8 + max(map(len, names)))))
    height = 2.7 * rows + 0.25 * math.ceil(len(names) / across)
    figure = Figure(figsize=(_WIDTH, height), layout="constrained")
    solid: dict[str, Any] = {} if dashed else {"linestyle": "-"}
    handles = [Line2D([], [], **_line(index) | solid) for index in range(len(names))]
    figure.legend(handles, names, loc="outside lower center", ncols=across, handlelength=3)
    return figure, list(figure.subplots(rows, columns, squeeze=False).flat)


def _line(index: int) -> dict[str, Any]:
    return {"color": _COLOURS[index % len(_COLOURS)], "linestyle": _DASHES[index % len(_DASHES)]}


def _time_to_proof(score: Score) -> float:
    return max(_SHORTEST, score.time) if score.proved else math.inf


def _time_span(scores: Sequence[Score]) -> tuple[float, float]:
    first = min((steps[1][0] for score in scores if len(steps := score.steps()) > 1), default=0)
    start = max(_SHORTEST, 0.7 * first)
    return start, max(20 * start, 1.3 * max(score.record["seconds"] for score in scores))


def _plain_ticks(*lines: Any) -> None:
    for axis in lines:
        axis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
        axis.set_minor_locator(ticker.NullLocator())


def _short(name: str) -> str:
    text = printable(" ".join(name.split()))
    return text if len(text) <= 48 else f"{text[:20]}...{text[-25:]}"


def _svg(figure: Figure) -> str:
    text = io.StringIO()
    figure.savefig(text, format="svg", metadata={"Date": None, "Creator": None})
    return text.getvalue()
