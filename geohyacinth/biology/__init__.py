"""Parameters, their response to temperature, and the weights that stand for the delays."""
