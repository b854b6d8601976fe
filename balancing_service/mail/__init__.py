"""Mail to people, through an outbox."""
