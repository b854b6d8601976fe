"""One-shot balancing: the influence coefficients of archived jobs, offered to a session and followed over time."""
