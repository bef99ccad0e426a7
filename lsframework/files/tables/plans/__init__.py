"""Reads plans from tables."""
