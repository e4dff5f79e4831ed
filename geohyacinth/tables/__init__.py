"""The one reader of tables that people save or type: delimited text, workbooks, GeoPackage layers and DataFrames.

A table is read in five steps.

1. ``reader`` opens the file, and ``layout`` finds the headings among its titles and notes.
2. ``meanings`` takes each heading apart into whole words, and ``quantities`` says which quantity those words name.
3. ``stated_units`` finds a column's unit wherever the file states one. Only if it does not is ``assumed_units`` asked.
4. ``times`` dates the rows, and ``places`` checks that they are of one place.
5. ``measuring`` takes out the gaps, and converts the rest.

``series`` takes steps 2 to 5 for weather, wind, discharge and surveys alike. At each step the user's keys come first,
and then what the file states. Whatever is assumed or not understood is said in a warning, and every refusal names the
key that settles it.
"""

from geohyacinth.tables.names import ColumnSpec
from geohyacinth.tables.reader import SUFFIXES, read_table
from geohyacinth.tables.table import Column, Table

__all__ = ["SUFFIXES", "Column", "ColumnSpec", "Table", "read_table"]
