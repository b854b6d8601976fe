"""A copy of a whole installation that either database can take in. docs/operator.md describes the file."""
