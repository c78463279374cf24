"""The work guard's count, and what each kind of step costs.

A unit is about a tenth of a microsecond, or 20 bytes kept. Every charge is a function of sets of
rules and facts, and is made whether or not a cache spared the effort. Changing a price changes
which policies are undecided, so all parties of a system must run the same prices.
"""

MAX_WORK = 60_000_000

RULE_TOKEN = 12
"""Putting one token of a rule in normal form."""
CLAUSE = 400
"""Putting a clause in normal form, apart from its tokens."""
SOURCE_CHARACTER = 20
"""Generating and compiling one character of Python."""
CALL = 30
"""Starting a round, a matcher or a join."""
ORDERING = 10
"""Weighing one condition against another, when choosing their order."""
ROW = 5
"""Keeping a row, in a relation, an index or a set of partial results."""
INSTANCE = 30
"""Keeping a ground rule, and propagating through it."""
COMPARISON = 5
"""Comparing two values."""
SUM = 8
"""Adding two values."""
VALUE = 60
"""Reading the value of a fact, which one evaluation does once."""
UNKNOWN_COMPARISON = 100
"""Keeping an unknown comparison, to warn of it."""
HASHED_PER_UNIT = 8
"""How much of a value's size is hashed and compared for one unit."""


class OutOfWork(Exception):
    """The budget is spent."""


class BoundExceeded(Exception):
    """The policy derives too many facts, or one that is too large."""


class Meter:
    """The work that an evaluation has left."""

    __slots__ = ("left",)

    def __init__(self, budget: int) -> None:
        self.left = budget

    def charge(self, units: int) -> None:
        self.left -= units
        if self.left < 0:
            raise OutOfWork
