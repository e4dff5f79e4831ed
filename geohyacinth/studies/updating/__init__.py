"""``update``: the forecast, given the surveys made since the release."""
