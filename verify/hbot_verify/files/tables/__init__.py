"""Tables as people keep them. Every row and column ends up as data, as a name, or in a list.

text.py, workbook.py   split a file into records of cells, and drop nothing that has content
layout.py              decides from a sample what each column is, and where the data begin
body.py                reads the data under that layout, and accounts for every other record
cells.py               what one cell is
columnar.py            Parquet and Feather, whose columns have types of their own
"""
