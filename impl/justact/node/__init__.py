"""One agent: its journal, letters and assets. It reaches the world through `ports`."""
