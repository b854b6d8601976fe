"""Measurement sessions, their runs, and analyses."""
