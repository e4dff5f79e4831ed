"""``optimise``: the search for a release plan."""
