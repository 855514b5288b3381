"""Files over time: which rows are in force when files are revised, overwritten or taken away."""
