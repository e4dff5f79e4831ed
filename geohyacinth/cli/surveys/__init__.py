"""The commands that learn from what was seen on the water."""
