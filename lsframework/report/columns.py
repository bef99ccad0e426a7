"""Lays out lines of text for a terminal."""

from __future__ import annotations

from collections.abc import Sequence


def headed(heading: str, lines: Sequence[str], left_out: int) -> list[str]:
    """Lines under their heading, if there are any."""
    more = [f"and {left_out:,} more: --output writes them all"] if left_out > 0 else []
    return (
        [heading, *("  " + line.replace("\n", "\\n") for line in (*lines, *more))] if lines else []
    )


def aligned(rows: Sequence[Sequence[str]], right: Sequence[int] = ()) -> list[str]:
    """Rows as lines, with their columns padded. Those in `right` hold numbers."""
    cells = [[cell.replace("\n", "\\n") for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return [
        "  ".join(
            cell.rjust(widths[column]) if column in right else cell.ljust(widths[column])
            for column, cell in enumerate(row)
        ).rstrip()
        for row in cells
    ]


def paragraphs(blocks: Sequence[Sequence[str]]) -> str:
    return "\n\n".join("\n".join(block) for block in blocks if block)
