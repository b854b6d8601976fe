"""Simulated data for a first look."""
