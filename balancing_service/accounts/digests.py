"""Tokens and links are stored as digests, so a copy of the database opens nothing."""

import hashlib
import secrets


def new_secret() -> str:
    return secrets.token_urlsafe(32)


def digest_of(secret: str) -> str:
    # 256 random bits cannot be guessed, so a slow password hash would only cost every request time.
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()
