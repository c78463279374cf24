"""Keeps the table of theorems in the docs current."""
