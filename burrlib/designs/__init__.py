"""The data: the one likelihood, the named designs, censoring schemes, and reading files."""
