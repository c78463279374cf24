"""Real nodes that follow a symbolic history, entry by entry, beside the spec's ledger."""

from collections.abc import Iterator, Sequence
from itertools import count
from random import Random

import msgspec

from justact.core import documents
from justact.core.documents import Blob, Text
from justact.hosts.memory.network import Connection, Network, Parcel
from justact.node import frames
from justact.node.follower import Packet
from justact.node.letters import Content, Fetch, Piece
from justact.node.node import Node
from justact.signing.keys import PrivateKeys
from justact.trace.writer import trace_lines
from justact_proofs.encoding import Encoder, keys_of, nonce_of
from justact_proofs.machines.cluster import Cluster
from justact_proofs.playing import Encoded, Played
from justact_proofs.strategies import stock
from justact_proofs.strategies.ledgers import Chronicle, Copy, Entry
from justact_spec.ledger.entries import Junk
from justact_spec.ledger.roster import Roster
from justact_spec.ledger.signatures import Key

AGENTS = (*stock.FOUNDERS, stock.NEWCOMER)
WITNESS = stock.NEWCOMER
"""Its node is never restarted, so its ledger can say what the heads and the actions' names are."""


class _Slow(Connection):
    """What a node adds to the ledger waits, so that other entries can overtake it."""

    def __init__(self, network: Network, name: str, sent: dict[bytes, None]) -> None:
        super().__init__(network, network.inboxes[name])
        self._sent = sent

    def append(self, entries: Sequence[bytes]) -> None:
        self._sent.update(dict.fromkeys(entries))


class Members(Chronicle, Cluster):
    """Whatever the chronicle adds reaches the nodes as bytes, as any member could send them."""

    def __init__(self, founding: Roster, dice: Random) -> None:
        Chronicle.__init__(self, founding, dice)
        self.now = stock.EARLY[0]
        self.asleep: set[str] = set()
        """Their nodes look at the ledger only when a letter arrives."""
        self.nonces: list[object] = []
        self._counter = count()
        self._frame_keys: dict[bytes, bytes] = {}
        self._sent: dict[bytes, None] = {}
        self._rings: dict[str, list[PrivateKeys]] = {name: [] for name in AGENTS}
        self.encoder = Encoder(founding)
        Cluster.__init__(self, AGENTS, WITNESS)
        self.played = Played(self.encoder, self.nodes[WITNESS].knows.ledger)
        self._hand_out_keys()

    def start(self, name: str) -> Node:
        ports = self.sandbox.stores[name], _Slow(self.network, name, self._sent)
        founding, ring = self.encoder.founding, self._rings[name]
        return Node(name, ring, founding, *ports, self._nonce, lambda: self.now)

    def _nonce(self) -> str:
        self.nonces.append(("by a node", next(self._counter)))
        return nonce_of(self.nonces[-1])

    def _hand_out_keys(self) -> None:
        for name, key in self.roster.members:
            if keys_of(key) not in self._rings[str(name)]:
                self._rings[str(name)].insert(0, keys_of(key))

    def key_of(self, agent: str) -> Key:
        """`None` for an agent who is not on the roster."""
        return dict(self.roster.members).get(agent)

    def copy_of(self, citation: documents.Citation) -> Copy:
        return next(copy for copy, cited in self.encoder.citations.items() if cited == citation)

    def texts(self, citations: Sequence[documents.Citation]) -> tuple[Text, ...]:
        return tuple(Text.of(self.encoder.texts[citation.message]) for citation in citations)

    def packet(self, entry: documents.Entry) -> Packet:
        return Packet(entry, self.texts(getattr(entry, "agreements", ())))

    def add(self, entry: Entry) -> None:
        encoded = self.played.encode(entry)
        data = msgspec.msgpack.encode(self.packet(encoded.entry))
        self.arrive(entry, encoded, data[1:] if isinstance(entry, Junk) else data)

    def arrive(self, entry: Entry, encoded: Encoded, data: bytes) -> None:
        super().add(entry)
        self._hand_out_keys()
        self.network.ledger.append(data)
        for node in [node for name, node in self.nodes.items() if name not in self.asleep]:
            node.poll()
            node.journal.commit()
        *_, logged = (
            e for line in self.sandbox.stores[WITNESS].lines() if hasattr(e := line.event, "entry")
        )
        self.played.note(entry, encoded, getattr(logged, "refused", "") is None)

    def sent_by(self, node: Node) -> tuple[Packet, bytes]:
        """The entry that a node has just signed."""
        earlier = len(self._sent)
        node.flush()
        (data,) = list(self._sent)[earlier:] or [list(self._sent)[-1]]
        return msgspec.msgpack.decode(data, type=Packet), data

    def flush(self, name: str) -> bool:
        """Its entries wait, so it adds nothing to the ledger."""
        super().flush(name)
        return False

    def poll(self, name: str) -> bool:
        return name not in self.asleep and super().poll(name)

    def content(self, parcel: Parcel) -> Content:
        if frames.is_frame(parcel.letter):
            unsealed = frames.unseal(self._frame_keys, parcel.letter)
            assert unsealed, "a frame under a key that no reader chose"
            return Piece("", Blob("", 0), *unsealed)
        content = self.opened(parcel).content
        if isinstance(content, Fetch) and content.key:
            self._frame_keys[frames.label(content.key)] = content.key
        return content

    def deliver(self, parcel: Parcel) -> None:
        self.network.deliver(parcel)
        self.nodes[parcel.receiver].poll()

    def sealers(self) -> dict[str, PrivateKeys]:
        """The agents who still have a key that is not revoked."""
        live = [pair for pair in self.keys() if pair[1] not in self.roster.revoked]
        return {str(name): keys_of(key) for name, key in live}

    def trace(self) -> Iterator[bytes]:
        sealers = self.sealers()
        journals = [self.sandbox.stores[name].lines() for name in sealers]
        return trace_lines(self.encoder.founding, journals, sealers, self.roster.edition)
