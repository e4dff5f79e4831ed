"""``sensitivity``: which uncertain figures matter."""
