"""HTML for people: the report, the web map and the cards that Jupyter shows."""
