"""Running the service: probes, logs, metrics, migration and backup."""
