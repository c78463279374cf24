"""Policy tests: `reader` reads a file of them, `runner` checks them, `vacuity` finds those that
could not fail, and `coverage` and `junit` report on them.
"""
