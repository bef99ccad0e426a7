"""Run a study of instances, strategies and seeds, and write its tables and plots."""

from __future__ import annotations

import argparse
from collections import Counter

from lsframework.basics.terminal import printable, say
from lsframework.cli.console import FAILED, INTERRUPTED, complain


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("study", metavar="STUDY.toml", help="see docs/studies.md")
    add("--output", metavar="FOLDER", required=True, help="runs found here are not done again")
    add("--folder", metavar="FOLDER", help="where the instances are, if not where the study says")
    add("--workers", metavar="N", type=int, default=1, help="runs at a time (default 1)")
    add("--cluster", metavar="ADDRESS", help="a Dask scheduler to run on")
    add("--strict", action="store_true", help="stop at an instance's open question")
    add(
        "--redo",
        metavar="STRATEGY",
        action="append",
        default=[],
        help="delete this strategy's stored runs first; may be repeated",
    )


def run(arguments: argparse.Namespace) -> int:
    from lsframework.study import tables
    from lsframework.study.comparison import compare

    try:
        comparison = compare(
            arguments.study,
            arguments.output,
            workers=arguments.workers,
            cluster=arguments.cluster,
            folder=arguments.folder,
            redo=arguments.redo,
            strict=arguments.strict,
        )
    except KeyboardInterrupt:
        return complain("interrupted; finished runs are kept for the next start", INTERRUPTED)
    table = tables.outcomes(comparison.summary)
    lines = [table.header, *([printable(cell) for cell in row.values()] for row in table.rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        cells = (
            cell.ljust(width) if index < table.labels else cell.rjust(width)
            for index, (cell, width) in enumerate(zip(line, widths, strict=True))
        )
        say("  ".join(cells))
    say("\nTime: geometric mean, shifted by 1 s; a run with no proof counts as its time limit.")
    say("Gap: mean; no plan counts as 100%. Cheapest: within 0.01% of the study's cheapest plan.")
    if failures := Counter(row["status"] for row in comparison.runs if row["error"]):
        listing = ", ".join(f"{count} {status}" for status, count in failures.items())
        say(f"Failed runs, which count as having no plan and no bound: {listing}.")
    say(f"Report: {comparison.report}")
    if comparison.faults:
        count = len(comparison.faults)
        say(f"FAULT: a plan contradicts the bound of {count} run{'s' * (count > 1)}.")
        return FAILED
    return 0
