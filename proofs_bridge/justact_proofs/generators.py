"""Hypothesis strategies for the spec's values, and `arguments`, which picks them by annotation.

Their messages carry Slick. No policy of these derives for ever, so all can be evaluated under the
default bounds. By its annotation, a parameter of a claim gets:

- `Policy`, `Rule`, `Fact`, `Atom`, `Bounds`, `Moment`: Slick. Each policy is safe and finite, and a
  rule may be unsafe.
- `Language`, `Message`, `Action`, `Config`, `Effect`, `System`, `Update`: values about the same few
  messages. A second `Config` mostly grows from the first.
- `Dialect`, `Ledger`, `Entry`, `Roster`, `Copy`, `Request`, `Receipt`, `Trace`: one history, at one
  request. An `Entry` is mostly the next, and `Sequence[Entry]` is all the later ones.
- `int`: beside a ledger, a time if its name has `now`, `time`, `later` or `due` in it, and else a
  position. Otherwise any.
- `bool`, `str`, and tuples, sets, unions and dataclasses of all these, from their parts.
- `Annotated[int, st.integers(0, 9)]`: your own strategy.

`check` also runs CrossHair if each parameter is an `int`, `bool` or `str`, or a `Language`,
`Config` or `Action` that names no type of message. Messages are then integers. A configuration has
at most two statements, one agreement and one action, and an action one extra. It stops after 200
paths or 5 seconds.
"""

from justact_proofs.strategies.annotations import arguments
from justact_proofs.strategies.finite import (
    actions,
    configs,
    ledgers,
    messages,
    policies,
    rules,
    runs,
)
from justact_proofs.strategies.policies import facts

__all__ = [
    "actions",
    "arguments",
    "configs",
    "facts",
    "ledgers",
    "messages",
    "policies",
    "rules",
    "runs",
]
