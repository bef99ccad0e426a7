"""One solve: its context, tree search, frontier, incumbent, ledger and result."""
