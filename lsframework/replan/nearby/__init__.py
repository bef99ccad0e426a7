"""Searches near a given plan, by freeing a few lots at a time and solving for those alone."""
