"""Finds the table in a sheet, and reads its headings, numbers, units and flags."""
