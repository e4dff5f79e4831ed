"""``compare``: given plans, ranked."""
