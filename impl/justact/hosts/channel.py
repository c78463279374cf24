"""A transport between processes, which can also be waited on."""

from typing import Protocol

from justact.node.ports import Transport

BATCH_MESSAGES = 256
BATCH_BYTES = 8 << 20
"""With `BATCH_MESSAGES`, about the most that is moved at once. It bounds a node's memory."""


class Channel(Transport, Protocol):
    backlog: bool
    """Whether the last `receive` left letters behind."""

    def wait(self, seconds: float, /) -> bool:
        """Block until there may be a new entry or letter, and say whether there may."""

    def look_again(self) -> None:
        """Have the next `receive` ask the broker, even if no letter was announced."""

    def close(self) -> None:
        """Let go of the broker. The next call connects again, as a new node would."""
