"""Statements, invoices, estimates and the journal."""
