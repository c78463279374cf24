"""A node's transport over NATS."""
