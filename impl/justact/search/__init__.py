"""Searching for justifications, for loopholes and for what an amendment changes."""
