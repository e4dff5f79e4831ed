"""``calibrate``: parameters fitted to observations."""
