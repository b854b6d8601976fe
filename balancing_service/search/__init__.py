"""One search across machines, rotors, jobs and certificates."""
