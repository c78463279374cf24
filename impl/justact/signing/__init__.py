"""Keys, rosters, signed documents and the ledger that orders them."""
