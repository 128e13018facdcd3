"""Homework with each student's own data, marked by Otter. Run ``python -m course --help``."""
