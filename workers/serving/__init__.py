"""The HTTP server: waitress speaks the protocol, and these modules decide who gets its threads, sockets and disk."""
