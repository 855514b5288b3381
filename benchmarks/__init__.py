"""Whole processes, timed side by side: `python -m benchmarks.run --help`."""
