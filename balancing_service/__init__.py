"""Rotor balance-quality service."""

__version__ = "1.3.0"
