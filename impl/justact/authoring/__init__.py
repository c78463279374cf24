"""Tools for policy authors: format, lint and test."""
