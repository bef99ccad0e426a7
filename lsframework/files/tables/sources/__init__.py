"""Turns files into sheets of raw cells."""
