"""Congestion Management Settlement Credits for Ontario's two-schedule electricity market."""
