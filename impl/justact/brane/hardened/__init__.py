"""The case study under an agreement without the loopholes. No script picks a payload by hand."""
