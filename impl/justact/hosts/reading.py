"""Waiting for an asset. If its holder lives in the same folder, that node is run too."""

import time
from collections.abc import Callable
from contextlib import ExitStack
from typing import BinaryIO, Protocol

from justact.core.documents import Blob
from justact.errors import RefusedError, UnavailableError
from justact.files import move_atomically
from justact.hosts.channel import persist
from justact.hosts.folder.blobs import Partial
from justact.hosts.host import Host
from justact.hosts.service import show_life
from justact.terminal import flag, shell_words
from justact_spec.slick.syntax import Fact

_WAIT_SECONDS = 0.05
# While only frames come, the node takes a whole turn this often.
_TURN_SECONDS = 0.5


class Meter(Protocol):
    def begin(self, done: int, total: int, /) -> None:
        """Takes the size, once it is known, and how much of it an earlier try has left."""

    def __call__(self, done: int, /) -> None: ...


class Fetched:
    """An asset as an open file. Once that is used, the node keeps nothing of what arrived."""

    def __init__(self, file: BinaryIO, contents: Blob, partial: Partial | None = None) -> None:
        self.file, self.contents, self._partial = file, contents, partial
        self.resumed = partial.kept if partial else 0

    def move_to(self, path: str) -> bool:
        """Says whether that worked. If not, it must be copied."""
        partial = self._partial
        return partial is not None and move_atomically(self.file.fileno(), partial.path, path)

    def __enter__(self) -> "Fetched":
        return self

    def __exit__(self, kind: type[BaseException] | None, *rest: object) -> None:
        if self._partial and kind is not KeyboardInterrupt:
            self._partial.discard()
        self.file.close()


def fetch(
    host: Host, asset: Fact, action: str, holder: str | None, meter: Meter, force: bool
) -> Fetched:
    """It goes on where an interrupted read of the same contents ended, under a new request."""
    node, blobs = host.node, host.store.blobs
    partial: Partial | None = None

    def keeper(contents: Blob, stride: int) -> tuple[Partial, int]:
        nonlocal partial
        # The receipt comes first: by that, `erase` knows that the node has had the asset.
        node.journal.commit()
        partial = blobs.partial(asset, contents, stride)
        meter.begin(partial.kept, contents.size)
        return partial, partial.kept

    try:
        ticket = node.reads.start(asset, action, holder, force=force)
        node.reads.tie(ticket, keeper)
        if not node.tickets.is_settled(ticket):
            _download(host, ticket, node.reads.outstanding()[ticket].holder, meter)
        contents = node.tickets.take(ticket).contents
    except RefusedError:
        # What was read under a permission goes with it. A mistyped action loses nothing.
        cited = node.knows.actions.get(action)
        if cited and cited.once_justified((node.name, "reads", asset)).justified:
            blobs.drop_partials(asset)
        raise
    except OSError:
        if partial:
            partial.discard()  # It may be what fills the disk.
        raise
    assert contents is not None
    node.journal.commit()
    if partial:
        return Fetched(partial.file, contents, partial)
    return Fetched(open(blobs.path(contents), "rb"), contents)


def _download(host: Host, ticket: str, holder: str, progress: Callable[[int], None]) -> None:
    node, folder = host.node, host.folder
    if folder.settings is None and not folder.home(holder).exists():
        raise UnavailableError(
            f"{holder} holds the asset, but its keys and store are not in the folder {folder.path}"
        )
    with ExitStack() as stack:
        guest = stack.enter_context(Host(folder, holder)) if folder.has_keys(holder) else None
        turn_at = 0.0

        def step() -> None:
            """It starts by sending, so that `progress` hears of a piece before more is asked."""
            nonlocal turn_at
            stalled = host.repeat_stalled_reads()
            node.flush()
            if guest:
                _stand_in(guest)
            if stalled or node.data.waiting or host.channel.wait(_WAIT_SECONDS):
                if time.monotonic() < turn_at and not node.data.waiting and node.skim():
                    return
                node.poll()
                turn_at = time.monotonic() + _TURN_SECONDS
                show_life(folder.home(host.name))

        if guest:
            persist(lambda: _stand_in(guest), host.patience)
        received, deadline = 0, time.monotonic() + host.patience
        while not node.tickets.is_settled(ticket):
            if holder in node.knows.diverged:
                node.journal.refuse(f"read from {holder}", "the two hold different histories")
            if node.reads.progress(ticket) != received:
                received, deadline = node.reads.progress(ticket), time.monotonic() + host.patience
            if time.monotonic() > deadline:
                command = shell_words("justact", "serve", *flag("--as", holder))
                raise UnavailableError(
                    f"{holder} holds the asset, but has not answered for {host.patience:g} s; "
                    f"its node must be running: {command}"
                )
            progress(received)
            persist(step, host.patience)


def _stand_in(guest: Host) -> None:
    """Take a turn for the holder, unless another process has its node or wants it."""
    if guest.lock.wanted:
        guest.release()
    elif guest.acquire(0) and (guest.node.data.waiting or guest.channel.wait(0.001)):
        guest.turn()
