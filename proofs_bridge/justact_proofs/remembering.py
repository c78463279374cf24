"""A memory for the spec's `append`, which the rules on blame repeat for every question.

Each answer still comes from the spec, or from its mutant, but only once for the same objects.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from unittest.mock import patch

from justact_spec.ledger import history

_MOST = 20_000


@contextmanager
def remembering_ledgers() -> Iterator[None]:
    """It goes by identity, since to hash an entry takes exponential time."""
    append, known = history.append, dict[tuple[int, int, int], tuple[Any, ...]]()

    def remembered(dialect: Any, ledger: Any, entry: Any) -> Any:
        roster = ledger.rosters[0][1]
        is_new = not ledger.entries and ledger == history.founded(roster)
        key = id(dialect), id(roster if is_new else ledger), id(entry)
        if (found := known.get(key)) is None:
            if len(known) >= _MOST:
                known.clear()
            # Keeping the arguments keeps their ids from being used again.
            found = known[key] = append(dialect, ledger, entry), dialect, ledger, entry
        return found[0]

    with patch.object(history, "append", remembered):
        yield
