"""Tools that run the notebooks."""
