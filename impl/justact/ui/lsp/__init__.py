"""The language server. `server` speaks the protocol, and `workers` keep it free to answer."""
