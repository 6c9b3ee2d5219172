"""Reading tables as people write them.

A file becomes a record in three steps:

1. `files` turns text or a workbook into `Cells`, a rectangle of trimmed text.
2. `layouts` finds the headings and the rows of data in it, and `dates` puts those rows on a regular time axis.
   `preamble` reads what the comments and titles above them state.
3. `records` decides which cells belong to which station and variable, and reads them in standard units.

Tables of annual maxima (`maxima`) and of stations (`stations`) are read straight from their cells.
Throughout, what is assumed becomes a note, and what is in doubt is asked by raising `NeedsOption`.
"""
