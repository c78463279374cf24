"""What a node runs on: its ports in `memory`, in a `folder`, or over `nats`."""

PATIENCE = 20.0
"""The default number of seconds to keep trying. NATS takes up to about ten to elect a leader."""
