"""Slick: reading, printing, evaluating and explaining policies."""
