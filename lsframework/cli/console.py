"""Exit codes, and the message that goes with one."""

from __future__ import annotations

from lsframework.basics.terminal import say

BROKEN_RULE, BAD_INPUT, INFEASIBLE, NO_PLAN, FAILED, INTERRUPTED = 1, 2, 3, 4, 5, 130


def complain(cause: object, code: int) -> int:
    say(f"lsframework: error: {cause}", error=True)
    return code
