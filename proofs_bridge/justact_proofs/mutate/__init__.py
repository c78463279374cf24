"""Mutants that nobody chose: cosmic-ray's, of the spec and the core, against the theorems."""
