"""Run sheets and asset lists, into the service and out of it. `sheets` reads and writes the files themselves."""
