"""Homework with each student's own data, and its marking. Run ``python -m course --help``."""
