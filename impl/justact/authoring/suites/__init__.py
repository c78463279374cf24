"""Policy tests: `reader` reads a file of them, `runner` checks them, and `coverage` and `junit`
report on them.
"""
