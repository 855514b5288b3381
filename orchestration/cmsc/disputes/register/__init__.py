"""The register of differences: recorded statements, what differs in them, and what a person decided."""
