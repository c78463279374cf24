"""The in-process network: one ledger, and an inbox for each agent."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple


class Parcel(NamedTuple):
    receiver: str
    letter: bytes
    durable: bool


class Network:
    """Letters stay `posted` until whoever runs the network delivers them, or does not.

    If it `lags`, entries likewise stay `submitted` until they are entered, so that they can race.
    """

    def __init__(self) -> None:
        self.ledger: list[bytes] = []
        self.lags = False
        self.submitted: list[bytes] = []
        self.posted: list[Parcel] = []
        self.inboxes: defaultdict[str, list[bytes]] = defaultdict(list)

    def deliver(self, parcel: Parcel) -> None:
        self.inboxes[parcel.receiver].append(parcel.letter)

    def connect(self, name: str) -> "Connection":
        return Connection(self, self.inboxes[name])


class Connection:
    """One node's `Transport`. What it has not acknowledged comes again to the next node."""

    def __init__(self, network: Network, inbox: list[bytes]) -> None:
        self._network = network
        self._inbox = inbox
        self._received = 0

    def append(self, entries: Sequence[bytes]) -> None:
        network = self._network
        if network.lags:
            network.submitted += [entry for entry in entries if entry not in network.submitted]
        else:
            network.ledger += entries

    def entries(self, after: int) -> Sequence[bytes]:
        return self._network.ledger[after:]

    def send(self, letters: Sequence[tuple[str, bytes]], durable: bool) -> Sequence[int]:
        self._network.posted += [Parcel(receiver, letter, durable) for receiver, letter in letters]
        return ()

    def receive(self) -> Sequence[bytes]:
        fresh, self._received = self._inbox[self._received :], len(self._inbox)
        return fresh

    def acknowledge(self) -> None:
        del self._inbox[: self._received]
        self._received = 0
