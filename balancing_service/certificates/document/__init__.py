"""From archive entries to a PDF/A file. Nothing here reads the database."""
