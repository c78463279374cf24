"""Hypothesis properties: each tries one theorem on generated arguments."""
