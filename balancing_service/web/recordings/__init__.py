"""Pages for raw recordings, and for balancing with the coefficients of an earlier job."""
