"""Rotor balance-quality service."""

__version__ = "1.2.0"
