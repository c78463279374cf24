"""One agent's node, its scripts, and the simulated network."""
