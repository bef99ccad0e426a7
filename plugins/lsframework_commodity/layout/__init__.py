"""How a problem is laid out for the kernels: its trees, supplies, caps and tables."""
