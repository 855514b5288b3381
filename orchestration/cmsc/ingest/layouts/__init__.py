"""The user's own layouts: what `sources.toml` says of a file, and the SQL that brings it to a table's shape."""
