"""Nodes on SQLite and NATS."""
