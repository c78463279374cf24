"""A node's ports on disk: its store, and a broker for the agents of one folder."""
