"""``ensemble``: the range of outcomes."""
