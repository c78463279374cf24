"""A node's ports in memory, for simulations and proofs."""
