"""Predictions and exercises, and the marking of numbers and formulas."""
