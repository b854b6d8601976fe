"""The refusal that is about a record's state rather than about the input."""


class Conflict(Exception):
    """The request is well formed, but the record does not allow it now. The message says why, and what to do."""
