"""The study's tables, as text cells, and their Markdown and LaTeX."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from typing import Any

import attrs

from lsframework.study import summary
from lsframework.study.scores import Score
from lsframework.study.summary import Group, Interval

_LATEX = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    # After a row's end, these two would be read as its arguments.
    "[": "{[}",
    "*": "{*}",
    **{character: "\\" + character for character in "&%$#_{}"},
}


@attrs.frozen
class Table:
    title: str
    rows: list[dict[str, str]]
    """Cells by heading. There is at least one row."""
    labels: int = 2
    """How many leading columns hold names. The rest hold figures."""

    @property
    def header(self) -> list[str]:
        return list(self.rows[0])

    def markdown(self) -> str:
        def line(cells: Iterable[str]) -> str:
            return "| " + " | ".join(map(markdown_text, cells)) + " |\n"

        rule = "|:--" * self.labels + "|--:" * (len(self.header) - self.labels) + "|\n"
        body = "".join(line(row.values()) for row in self.rows)
        return f"## {self.title}\n\n{line(self.header)}{rule}{body}"

    def latex(self) -> str:
        def line(cells: Iterable[str]) -> str:
            return " & ".join(map(latex_text, cells)) + " \\\\\n"

        columns = "l" * self.labels + "r" * (len(self.header) - self.labels)
        body = "".join(line(row.values()) for row in self.rows)
        return (
            f"\\begin{{table}}\n\\centering\\small\n\\caption{{{self.title}}}\n"
            f"\\begin{{tabular}}{{{columns}}}\n\\toprule\n{line(self.header)}\\midrule\n"
            f"{body}\\bottomrule\n\\end{{tabular}}\n\\end{{table}}\n"
        )


def markdown_text(text: str) -> str:
    return re.sub(r"[\\`*_|<>\[\]&$~]", r"\\\g<0>", " ".join(text.split()))


def latex_text(text: str) -> str:
    return "".join(_LATEX.get(character, character) for character in " ".join(text.split()))


def outcomes(rows: list[dict[str, Any]]) -> Table:
    cells = [
        _names(row)
        | {
            "Runs": str(row["runs"]),
            "Proved": str(row["proved"]),
            "Failed": str(row["failed"]),
            "Time (s)": _number(row["time"]),
            "Gap": _percent(row["gap"]),
            "Cheapest": f"{row['cheapest']:.0%}",
        }
        for row in rows
    ]
    return Table("Summary", cells)


def plans(rows: list[dict[str, Any]]) -> Table:
    cells = [
        _names(row)
        | {
            "With a plan": f"{row['with_plan']} of {row['runs']}",
            "Above best": _percent(row["above_best"]),
            "Worst gap": _percent(row["worst_gap"]),
            "Primal integral": _number(row["primal_integral"], 3),
            "Slowest first plan (s)": _number(row["slowest_first_plan"]),
            "Peak MiB": _number(row["peak_memory_mib"], 0),
        }
        for row in rows
    ]
    return Table("Plans and resources", cells)


def guarantees(rows: list[dict[str, Any]]) -> Table:
    def cell(row: dict[str, Any], field: str) -> str:
        counted = row[f"{field}_runs"]
        return _percent(row[field]) + f" ({counted} of {row['runs']})" * (counted < row["runs"])

    fields = ("gp1", "gp2", "gp3")
    cells = [_names(row) | {field.upper(): cell(row, field) for field in fields} for row in rows]
    return Table("Guarantees", cells)


def pairs(groups: Mapping[str, Group]) -> Table:
    cells = [
        {
            "Group": name,
            "A": pair["a"],
            "B": pair["b"],
            "Time ratio": _interval(pair["time_ratio"], 1, ".2f"),
            "Gap difference": _interval(pair["gap"], 100, "+z.2f"),
            "Above best difference": _interval(pair["above_best"], 100, "+z.2f"),
            "A cheaper / tie / dearer": " / ".join(map(str, pair["plans"])),
        }
        for name, group in groups.items()
        for pair in summary.pairs(group)
    ]
    return Table("Pairs", cells, labels=3)


def plugins(group: Group) -> Table:
    cells = []
    for strategy, scores in group.items():
        spent = summary.plugin_seconds(scores)
        total = sum(spent.values()) or 1.0
        cells += [
            {
                "Strategy": strategy,
                "Plugin": plugin,
                "Seconds": _number(seconds),
                "Share": f"{seconds / total:.1%}",
            }
            for plugin, seconds in spent.items()
        ]
    return Table("Time by plugin", cells)


def runs(scores: Iterable[Score]) -> Table:
    cells = [
        {
            "Instance": row["instance"],
            "Strategy": row["strategy"],
            "Status": row["status"] + " (contradicted)" * bool(row["fault"]),
            "Seed": str(row["seed"]),
            "Cost": _number(row["cost"]),
            "Bound": _number(row["bound"]),
            "Gap": _percent(row["gap"]),
            "Nodes": _number(row["nodes"], 0),
            "Seconds": _number(row["seconds"]),
        }
        for row in map(Score.row, scores)
    ]
    return Table("Runs", cells, labels=3)


def _names(row: Mapping[str, Any]) -> dict[str, str]:
    return {"Group": row["group"], "Strategy": row["strategy"]}


def _number(value: float | None, decimals: int = 2) -> str:
    return "-" if value is None else f"{value:z,.{decimals}f}"


def _percent(value: float | None) -> str:
    return "-" if value is None else f"{value:z.2%}"


def _interval(interval: Interval, scale: float, style: str) -> str:
    mean, *ends = (format(scale * value, style) for value in interval if value is not None)
    return f"{mean} ({ends[0]} to {ends[1]})" if ends else mean
