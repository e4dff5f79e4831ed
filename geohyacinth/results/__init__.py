"""The result file, its summary and its pictures. Internal."""
