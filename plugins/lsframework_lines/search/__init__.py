"""The heuristic `line-search`, which finds and improves plans together with their sequences."""
