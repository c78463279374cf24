"""What a node runs on: its ports in `memory`, in a `folder`, or over `nats`."""
