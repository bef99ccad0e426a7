"""The heuristic `family-search`: its annealing, its estimates of cost and its LP."""
