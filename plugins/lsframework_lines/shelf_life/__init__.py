"""Stock that goes off. `rows` serves the solvers, and `checking` the checker."""
