"""The Brane case study: agreements, statements and scenarios."""
