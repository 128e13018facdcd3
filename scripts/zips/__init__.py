"""Turns the book's pages into the notebooks of its zips."""
