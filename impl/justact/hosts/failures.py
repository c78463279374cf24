"""What can go wrong with disks and brokers."""

from justact.errors import JustActError, UnavailableError


class StorageError(JustActError):
    """A database cannot be read or written. A node that meets this must be opened again."""


class BrokerError(UnavailableError):
    """The broker answers, but cannot be used. Waiting will not help until someone acts."""

    exit_code = 2


class BrokenLedgerError(BrokerError):
    """The broker has lost, hidden or deleted entries."""

    exit_code = 1

    @classmethod
    def gap(cls, position: int) -> "BrokenLedgerError":
        return cls(f"the broker's ledger lacks entry {position}: it was deleted or lost")

    @classmethod
    def shortened(cls, end: int, known: int) -> "BrokenLedgerError":
        return cls(
            f"the broker's ledger ends at entry {end}, but this agent has seen {known}: "
            "it was cut short or replaced"
        )
