"""Work for the workers. The database is the truth, and the broker only wakes a worker."""
