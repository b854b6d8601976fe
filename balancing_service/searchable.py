"""Tells `search`, which stands above them, that a job or a document has got other words to be found by."""

from django.dispatch import Signal

words_changed = Signal()
"""Send it in the transaction that stores them: the model as sender, with `instance` and `created`, like `post_save`.

These rows are written without `save`, and far more often than their words change.
"""
