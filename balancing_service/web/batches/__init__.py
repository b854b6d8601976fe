"""Pages for rotor types and batches."""
