"""The book's plot style, its figures, and the probability plot."""
