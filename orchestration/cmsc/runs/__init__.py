"""A run from end to end: what needs settling, the batch that computes it, and its publication."""
