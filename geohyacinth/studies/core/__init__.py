"""What all studies share: jobs, workers, the cache of finished runs, measures and uncertain factors."""
