"""Rotor types, and batches of them in a workshop."""
