"""Waiting for an asset. If its holder lives in the same folder, that node is run too."""

import time
from collections.abc import Callable
from contextlib import ExitStack
from typing import BinaryIO

from justact.core.documents import Blob
from justact.errors import UnavailableError
from justact.hosts.channel import persist
from justact.hosts.host import Host
from justact.hosts.service import show_life
from justact.terminal import flag, shell_words
from justact_spec.slick.syntax import Fact

_WAIT_SECONDS = 0.05


def fetch(
    host: Host,
    asset: Fact,
    action: str,
    holder: str | None,
    progress: Callable[[int], None],
    force: bool,
) -> tuple[BinaryIO, Blob]:
    """The asset as an open file, which is all that is left of the copy that arrived."""
    node = host.node
    host.store.blobs.added.clear()
    ticket = node.reads.start(asset, action, holder, force=force)
    node.reads.tie(ticket)
    if not node.tickets.is_settled(ticket):
        _download(host, ticket, node.reads.outstanding()[ticket].holder, progress)
    contents = node.tickets.take(ticket).contents
    assert contents is not None
    node.journal.commit()
    path = host.store.blobs.path(contents)
    file = open(path, "rb")  # noqa: SIM115 (the caller's to close)
    if contents in host.store.blobs.added:
        path.unlink()
    return file, contents


def _download(host: Host, ticket: str, holder: str, progress: Callable[[int], None]) -> None:
    node, folder = host.node, host.folder
    if folder.settings is None and not folder.home(holder).exists():
        raise UnavailableError(
            f"{holder} holds the asset, but its keys and store are not in the folder {folder.path}"
        )
    with ExitStack() as stack:
        guest = stack.enter_context(Host(folder, holder)) if folder.has_keys(holder) else None

        def step() -> None:
            if guest:
                _stand_in(guest)
            if host.repeat_stalled_reads() or host.channel.wait(_WAIT_SECONDS):
                host.turn()

        if guest:
            persist(lambda: _stand_in(guest), host.patience)
        persist(node.flush, host.patience)
        received, deadline = 0, time.monotonic() + host.patience
        while not node.tickets.is_settled(ticket):
            if holder in node.knows.diverged:
                node.journal.refuse(f"read from {holder}", "the two hold different histories")
            if node.reads.progress(ticket) > received:
                received, deadline = node.reads.progress(ticket), time.monotonic() + host.patience
            if time.monotonic() > deadline:
                command = shell_words("justact", "serve", *flag("--as", holder))
                raise UnavailableError(
                    f"{holder} holds the asset, but has not answered for {host.patience:g} s; "
                    f"its node must be running: {command}"
                )
            progress(received)
            show_life(folder.home(host.name))
            persist(step, host.patience)


def _stand_in(guest: Host) -> None:
    """Take a turn for the holder, unless another process has its node or wants it."""
    if guest.lock.wanted:
        guest.release()
    elif guest.acquire(0) and guest.channel.wait(0.001):
        guest.turn()
