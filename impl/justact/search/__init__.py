"""Searching for justifications and for loopholes."""
