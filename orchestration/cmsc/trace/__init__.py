"""Where an amount came from, and why it changed: `explain`, `diff`, history and restatements."""
