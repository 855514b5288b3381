"""The notice of disagreement, and its evidence."""
