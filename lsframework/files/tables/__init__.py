"""Problems and plans as tables: a workbook, a folder of CSV files, or data frames.

Each source becomes `Sheet`s of raw cells. `table` finds the header in each, and `reader` builds
the problem from them, with `numerals`, `timeline` and `totals` to interpret the cells.
"""
