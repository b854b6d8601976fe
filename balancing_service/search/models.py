from typing import Any

from django.db import models


class KeyField(models.TextField):
    """Text in the order of its bytes. PostgreSQL's usual order is a language's, in which a prefix is not one range."""

    def db_type(self, connection: Any) -> str:
        return 'text COLLATE "C"' if connection.vendor == "postgresql" else "text"


class Term(models.Model):
    """One way to find one record. The records alone decide these rows: see `indexing`."""

    kind = models.CharField(max_length=16)
    record = models.UUIDField(db_index=True)
    site = models.UUIDField()
    key = KeyField()
    shared = models.PositiveIntegerField()
    """Both as `terms.keys_of` gives them."""

    class Meta:
        indexes = [
            models.Index(fields=["kind", "key", "record", "shared"], name="terms_everywhere"),
            models.Index(fields=["site", "kind", "key", "record", "shared"], name="terms_at_site"),
        ]
