"""What a run leaves on disk: NetCDF results and checkpoints."""
