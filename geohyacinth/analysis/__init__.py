"""What a run comes to: its summary, costs, and readings of its maps."""
