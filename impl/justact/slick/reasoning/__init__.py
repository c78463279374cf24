"""Reasoning backwards from a goal, which explanations, searches and lint all do.

`terms` unifies, `clauses` turns rules into terms, and `index` finds those that may fit a goal.
"""
