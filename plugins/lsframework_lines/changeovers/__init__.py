"""Sequences on a line. `network`, `rows` and `trails` serve the solvers, `checking` the checker."""
