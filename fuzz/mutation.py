"""Changing a trace so that it stays JSON. Changes to single bytes rarely get past the decoder."""

import json
import random
from collections.abc import Iterator
from typing import Any

_ODD_VALUES: list[Any] = [
    *(None, True, -1, 0, 2**63, 1.5, "", [], {}, [[]], [["a"], ""]),
    *("\ud800", "\x1b[2J", "\u202e", "a\nb", "e\u0301", '"', "0" * 64, "0" * 128),
]


def _places(value: Any) -> Iterator[tuple[Any, Any]]:
    """Each container in a JSON value, with each of its keys."""
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield value, key
            yield from _places(value[key])


def mutate_json(data: bytes, rng: random.Random) -> bytes | None:
    """Drops, repeats or replaces one line or field. `None` if the data is not JSON Lines."""
    try:
        lines = [json.loads(line) for line in data.splitlines()]
        places = list(_places(lines))
    except (ValueError, RecursionError):
        return None
    if not places:
        return None
    whole_line = rng.random() < 0.3
    container, key = (lines, rng.randrange(len(lines))) if whole_line else rng.choice(places)
    alike = [other[at] for other, at in places if type(other[at]) is type(container[key])]
    namesakes = [other[at] for other, at in places if at == key]
    choice = rng.random()
    if choice < 0.2:
        del container[key]
    elif choice < 0.6 and isinstance(container, list):
        container.insert(rng.randrange(len(container) + 1), container[key])
    else:
        replacement = rng.choice(rng.choice([_ODD_VALUES, alike, namesakes]))
        container[key] = json.loads(json.dumps(replacement))
    return "".join(json.dumps(line, separators=(",", ":")) + "\n" for line in lines).encode()
