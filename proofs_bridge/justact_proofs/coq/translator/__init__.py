"""From the spec's Python to Gallina. This is trusted: `docs/coq.md` says what it reads."""
