"""Problems and plans as tables: a workbook, a folder of CSV files, or data frames.

`reader` leads through the steps:

1. `sources` turns a file into `Sheet`s of raw cells.
2. `layout` finds each table's header and columns, by the `schema` and the `vocabulary`, and
   `questions` asks about the columns that are left.
3. `totals`, `statuses`, `versions` and `levels` drop the rows that do not count.
4. `periods` lays out the calendar.
5. `values`, `recipes`, `stock` and `series` read the cells into `records`.
"""
