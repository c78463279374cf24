"""Slick, a logic language for policies.

Read `syntax`, `safety`, `matching`, `values`, `comparisons`, `semantics`, then `reflection`.
"""
