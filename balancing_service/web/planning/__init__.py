"""The list of jobs, planned work, and the search box."""
