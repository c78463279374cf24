"""The data exchange runtime.

Read `messages`, `configs`, `updates`, `accesses`, then `rows`. `examples` has their edges.
"""
