"""The stored form of an entry, for the packages that write or read the archive. `proof.entries` defines it."""

from ..proof.entries import FIRST_PREVIOUS_HASH, FORMAT_VERSION, entry_text, hash_of, searchable

__all__ = ["FIRST_PREVIOUS_HASH", "FORMAT_VERSION", "entry_text", "hash_of", "searchable"]
