"""Problems and plans as tables: a workbook, a folder of CSV files, or data frames.

Each group uses only those before it, and `schema` and `vocabulary`, which name things for all:

1. `sources` turns a file into `Sheet`s of raw cells.
2. `cells` finds the `Table` in a sheet, and reads headings, numbers, units and flags.
3. `calendar` lays out the periods.
4. `problem` builds a problem, led by its `reader`, and writes one.
5. `plans` reads plans.
"""
