"""What an editor asks about a text that may not be saved yet. Nothing here knows the protocol."""
