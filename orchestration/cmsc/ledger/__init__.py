"""The home remembers what it was given: the ledger of files, kept in step with the folder and the versions."""
