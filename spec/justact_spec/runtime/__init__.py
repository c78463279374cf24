"""The data exchange runtime.

Read `messages`, `configs`, `updates`, then `accesses`. `examples` has their edges.
"""
