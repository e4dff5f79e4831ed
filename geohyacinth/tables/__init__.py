"""The one reader of tables that people save or type: delimited text, workbooks and DataFrames."""

from geohyacinth.tables.names import ColumnSpec
from geohyacinth.tables.reader import SUFFIXES, read_table
from geohyacinth.tables.table import Column, Table

__all__ = ["SUFFIXES", "Column", "ColumnSpec", "Table", "read_table"]
