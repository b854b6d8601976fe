"""Raw recordings, kept with their hash and turned into a run's readings."""
