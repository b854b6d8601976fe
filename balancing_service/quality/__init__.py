"""Approvals, amendments and compliance."""
