"""The commands that forecast one plan and show the result."""
