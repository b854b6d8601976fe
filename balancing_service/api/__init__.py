"""What all routes share: parsing, paging, problem documents, idempotency and OpenAPI."""
