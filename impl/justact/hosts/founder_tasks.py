"""The founder's later tasks, such as putting a lost ledger back from one agent's journal."""

from collections.abc import Sequence
from contextlib import closing, suppress

from justact.core.ledger import Ledger
from justact.core.roster import Roster
from justact.errors import RefusedError
from justact.hosts.channel import BATCH_MESSAGES, BrokerError, persist
from justact.hosts.folder.keyfiles import save_private
from justact.hosts.folder.layout import Folder, create_streams
from justact.hosts.host import Host
from justact.hosts.memory.network import Network
from justact.hosts.memory.store import MemoryStore
from justact.hosts.nats.settings import FOUNDER, Settings
from justact.hosts.restored_agents import packets_after
from justact.node.follower import is_change
from justact.node.node import Node


def restore(folder: Folder, settings: Settings, name: str, patience: float) -> int:
    """Add what the broker lacks, and return how many entries that was. A repeat does no harm."""
    folder.keys(name)  # A mistyped name should leave no streams behind.
    if folder.settings is None:
        with Host(folder, name, patience) as host:
            host.catch_up()
    create_streams(folder.founding, settings, patience)
    folder.settings = settings
    with Host(folder, name, patience) as host:
        host.take()
        host.release()
        ours, lines = host.node.knows.ledger, host.store.known_lines()
        packets = list(packets_after(Ledger(folder.founding), folder.founding, name, lines))
        # A node that knows nothing yet works out what the broker holds.
        newcomer = Node(name, [], folder.founding, MemoryStore(), host.channel)
        theirs = newcomer.knows.ledger

        def add_some() -> int:
            newcomer.follower.catch_up()
            shared = min(ours.position, theirs.position)
            if ours.heads[shared] != theirs.heads[shared]:
                raise RefusedError(
                    f"the broker holds another history than {name}; stop all services, "
                    "delete its ledger stream, and restore again"
                )
            if batch := _until_a_repeat(packets[shared : shared + BATCH_MESSAGES]):
                host.channel.close()
                host.channel.append(batch)
            return len(batch)

        return sum(iter(lambda: persist(add_some, patience), 0))


def add_mailboxes(roster: Roster, settings: Settings, patience: float) -> None:
    from justact.hosts.nats.link import Link
    from justact.hosts.nats.streams import create_mailboxes

    with closing(Link(settings, "setup")) as link:
        persist(lambda: create_mailboxes(link, roster.system_id), patience)


def members_settings(
    roster: Roster, founders: Settings, before: Settings | None, patience: float
) -> Settings | None:
    """What a folder keeps after such a task: a member's credentials, given now or held before.

    A login by another name than the founder's is kept if there is no other that works.
    """
    from justact.hosts.nats.link import Link
    from justact.hosts.nats.streams import Stream

    if founders.others:
        return founders.without_founder()
    if before and (logins := before.without_founder().logins):
        earlier = founders.signing_in(logins)
        with closing(Link(earlier, "setup")) as link, suppress(BrokerError):
            persist(Stream(link, roster.system_id, "ledger").end, patience)
            return earlier
    return None if founders.user == FOUNDER else founders


def present_roster(founding: Roster, settings: Settings, patience: float) -> Roster:
    """As the servers' ledger has it. Only changes bear on it, so no other entry is checked."""
    from justact.hosts.nats.link import Link
    from justact.hosts.nats.streams import Stream

    network = Network()
    with closing(Link(settings, "setup")) as link:
        stream = Stream(link, founding.system_id, "ledger")

        def changes() -> list[bytes]:
            entries = stream.read(f"{stream.prefix}.entry", 0, stream.end())
            return [data for _, data in entries if is_change(data)]

        network.ledger = persist(changes, patience)
    node = Node("", [], founding, MemoryStore(), network.connect(""))
    node.follower.catch_up()
    return node.knows.ledger.now.roster


def disconnect(folder: Folder, settings: Settings) -> None:
    """Keep the servers and no credentials, so that nobody goes on with the old ledger."""
    if folder.roster_file.exists():
        save_private(folder.path / "broker.json", settings.signing_in([]))


def _until_a_repeat(packets: Sequence[bytes]) -> list[bytes]:
    """The ledger may hold an entry twice, but a broker drops a repeat on the same connection."""
    batch: list[bytes] = []
    for packet in packets:
        if packet in batch:
            break
        batch.append(packet)
    return batch
