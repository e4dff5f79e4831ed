"""``reproduce``: the thesis's printed results, beside those of the engine and of the thesis's own solver."""
