"""Django's PostgreSQL backend, made to notice a frozen server and to work behind a transaction pooler."""
