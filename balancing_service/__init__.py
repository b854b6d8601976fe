"""Rotor balance-quality service."""

__version__ = "1.4.0"
