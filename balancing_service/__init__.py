"""Rotor balance-quality service."""

__version__ = "1.0.0"
