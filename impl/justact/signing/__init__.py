"""Keys, signatures, encryption and the canonical encoding. No rules."""
