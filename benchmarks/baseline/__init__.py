"""The least that a request and a task can do, added to the real service for the load benchmarks to compare with."""
