"""Keeps the table of theorems and the index of the paper in the docs current."""
