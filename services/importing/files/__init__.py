"""Getting at files safely, and reading any of them as a table."""
