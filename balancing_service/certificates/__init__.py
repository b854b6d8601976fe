"""Balance certificates and draft reports as PDF/A."""
