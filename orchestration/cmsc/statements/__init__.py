"""Settlement statements and invoices, computed from the published tables."""
