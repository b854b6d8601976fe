"""The change feed, and webhooks sent from an outbox."""
