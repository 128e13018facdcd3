"""Holds the book's typed formulas and numbers against its stored outputs. It needs no kernel."""
