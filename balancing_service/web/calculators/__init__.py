"""A calculator page for every kind in the engine's registry, derived from its input and result models."""
