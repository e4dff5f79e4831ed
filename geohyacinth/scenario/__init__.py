"""The scenario file: its schema, loading and the commented template."""
