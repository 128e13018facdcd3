"""Derivations typed in LaTeX, read back as mathematics, and checked link by link."""
