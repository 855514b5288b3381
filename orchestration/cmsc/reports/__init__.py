"""Studies of settled runs: the report, screens, what-if runs and correlation factors."""
