"""Writes a study's CSV files, its tables and its HTML page."""

from __future__ import annotations

import base64
import json
from collections import Counter
from importlib import resources
from pathlib import Path
from typing import Any

import jinja2

from lsframework.basics.errors import Fault, InputError
from lsframework.basics.text import write_text
from lsframework.files.cells import csv_text
from lsframework.study import plots, summary, tables
from lsframework.study.design import ALL, Study
from lsframework.study.scores import RULES, Score

_MOST_RUNS_LISTED = 1000
_MOST_GROUPS_PLOTTED = 16


def write_reports(folder: Path, study: Study, scores: list[Score]) -> None:
    groups = summary.grouped(scores)
    rows = summary.summarise(groups)
    whole = next(iter(groups.values()))
    texts = {}
    for name, lines in (("runs.csv", [score.row() for score in scores]), ("summary.csv", rows)):
        cells = [lines[0], *(line.values() for line in lines)]
        texts[name] = csv_text(cells, for_excel=False)

    main = [tables.outcomes(rows), tables.plans(rows), tables.guarantees(rows)]
    pairs, plugins = tables.pairs(groups), tables.plugins(whole)
    printed = [table for table in (*main, pairs, plugins) if table.rows]
    faults = [score.fault for score in scores if score.fault]
    rules = RULES | {"Pairs": summary.PAIR_RULE}
    texts["tables.md"] = _markdown(study.name, faults, printed, rules)
    texts["tables.tex"] = _latex(faults, printed, rules)

    with plots.styled():
        sections = [
            _section(name, group, plotted=index < _MOST_GROUPS_PLOTTED)
            for index, (name, group) in enumerate(groups.items())
        ]
    texts["report.html"] = _template().render(
        study=study,
        faults=faults,
        failures=[score for score in scores if "error" in score.record],
        main=main,
        pairs=pairs,
        plugins=plugins,
        rules=rules,
        sections=sections,
        most_instances=plots.MOST_INSTANCES,
        strategies={name: _strategy(own) for name, own in whole.items()},
        machines=Counter(_machine(score) for score in scores),
    )
    # One file that is open in Excel must not hold up the others.
    unwritten = []
    for name, text in texts.items():
        try:
            write_text(folder / name, text)
        except InputError as error:
            unwritten.append(Fault(str(error)))
    if unwritten:
        raise InputError.listing(unwritten)


def _markdown(
    name: str, faults: list[str], printed: list[tables.Table], rules: dict[str, str]
) -> str:
    parts = [f"# {tables.markdown_text(name)}\n"]
    parts += [f"**FAULT:** {tables.markdown_text(fault)}\n" for fault in faults]
    parts += [table.markdown() for table in printed]
    parts += ["## How runs count\n", "".join(f"- **{key}**: {rules[key]}\n" for key in rules)]
    return "\n".join(parts)


def _latex(faults: list[str], printed: list[tables.Table], rules: dict[str, str]) -> str:
    notes = ["Needs \\usepackage{booktabs}.", *(f"{key}: {rules[key]}" for key in rules)]
    parts = ["".join(f"% {note}\n" for note in notes)]
    parts += [f"\\textbf{{FAULT:}} {tables.latex_text(fault)}\n" for fault in faults]
    return "\n".join(parts + [table.latex() for table in printed])


def _section(name: str, group: summary.Group, plotted: bool) -> dict[str, Any]:
    in_order = [score for rivals in zip(*group.values(), strict=True) for score in rivals]
    drawn = [plots.profiles, plots.convergence, plots.plugin_time] + [plots.traces] * (name != ALL)
    return {
        "name": name,
        "images": {plot.__name__: _image(plot(group)) for plot in drawn if plotted},
        "runs": tables.runs(in_order[:_MOST_RUNS_LISTED]) if name != ALL else None,
        "count": len(in_order),
    }


def _image(svg: str) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(svg.encode()).decode()


def _strategy(scores: list[Score]) -> dict[str, Any]:
    """A strategy's settings. Those that differ between its runs are listed with each value."""
    first = scores[0].run
    settings = {}
    for key in first.description:
        values = (json.dumps(score.run.description[key], ensure_ascii=False) for score in scores)
        settings[key] = " or ".join(dict.fromkeys(values))
    if rules := {name: origin for one in scores for name, origin in one.run.job.rules.items()}:
        settings["rules"] = ", ".join(f"{name} ({origin})" for name, origin in rules.items())
    return settings | {"packages": _versions(first.job.versions)}


def _machine(score: Score) -> str:
    machine = score.record["machine"]
    if "processor" not in machine:
        return f"{machine['host']}: a worker that died"
    return (
        f"{machine['host']}: {machine['processor']}, {machine['cores']} cores, "
        f"{machine['memory_mib'] / 1024:.0f} GiB, {machine['system']}; "
        f"{_versions(score.record['libraries'])}"
    )


def _versions(versions: Any) -> str:
    return ", ".join(f"{package} {version}" for package, version in versions.items())


def _template() -> jinja2.Template:
    source = resources.files(__package__).joinpath("report.html.j2").read_text(encoding="utf-8")
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    return environment.from_string(source)
