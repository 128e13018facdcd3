"""Fits Jupyter Book's site to a reader with no kernel and no network."""
