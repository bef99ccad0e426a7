"""The flags that say how much of an earlier plan to keep."""

from __future__ import annotations

import argparse


def add_fence_flag(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--fence",
        metavar="N",
        type=int,
        help="keep the previous plan's first N periods as they are",
    )


def add_replan_flags(parser: argparse.ArgumentParser) -> None:
    add_fence_flag(parser)
    parser.add_argument(
        "--steady",
        metavar="AMOUNT",
        help="pay up to this to change fewer lots: money (500), or a share of the cost (1%%)",
    )
