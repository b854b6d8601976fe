"""The append-only, hash-chained history of each machine."""
