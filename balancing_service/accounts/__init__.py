"""Users, roles, site access and tokens."""
