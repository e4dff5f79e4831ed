"""The one reader of tables that people save or type: delimited text, workbooks and DataFrames. Internal."""

from .names import Wanted
from .reader import SUFFIXES, read_table
from .table import Column, Table

__all__ = ["SUFFIXES", "Column", "Table", "Wanted", "read_table"]
