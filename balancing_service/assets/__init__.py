"""Sites, machines, rotors, tolerance grades and instruments."""
