"""Importing and exporting run sheets and asset lists."""
