"""The trace inspector, a Textual application."""
