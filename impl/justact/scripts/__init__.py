"""Scenarios: a script's `me` waits, and calls `api`."""
