"""What a run has at hand: the cache, workers or a cluster, a way to stop, progress and the log."""
