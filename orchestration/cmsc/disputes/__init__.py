"""The operator's statements: how they are read and compared, the register of differences, and the notice."""
