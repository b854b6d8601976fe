"""Running the service: health, start-up and backup."""
