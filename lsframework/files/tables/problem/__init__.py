"""Builds a problem from its tables, and writes one as tables."""
