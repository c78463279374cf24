"""Waiting for an asset. If its holder lives in the same folder, that node is run too."""

import hashlib
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, NamedTuple

from justact.api.assets import Meter
from justact.core.documents import Blob
from justact.errors import InputError, RefusedError, UnavailableError
from justact.files import move_atomically
from justact.hosts.host import Host
from justact.node.dataplane import DAMAGED_ASSET
from justact.terminal import flag, shell_words
from justact_spec.slick.syntax import Fact

_GUEST_SECONDS = 0.05


class Fetched(NamedTuple):
    """An asset as an open file. `copy` is its path, unless it is the agent's own."""

    file: BinaryIO
    contents: Blob
    resumed: int = 0
    copy: Path | None = None

    def move_to(self, path: str) -> bool:
        """Says whether that worked. If not, it must be copied."""
        return self.copy is not None and move_atomically(self.file.fileno(), str(self.copy), path)


@contextmanager
def fetch(
    host: Host, asset: Fact, action: str, holder: str | None, meter: Meter, force: bool
) -> Iterator[Fetched]:
    """It goes on where an interrupted read ended. Afterwards the node keeps none of what came."""
    node, blobs = host.node, host.store.blobs
    with ExitStack() as stack:
        try:
            ticket = node.reads.start(asset, action, holder, force=force)
            stack.enter_context(host.callers.add(ticket))
            if not node.tickets.is_settled(ticket):
                _await_download(host, ticket, asset, meter)
            begun, outcome = host.callers.begun(ticket), node.tickets.take(ticket)
        except RefusedError:
            # What was read under a permission goes with it. A mistyped action loses nothing.
            stack.close()
            cited = node.knows.actions.get(action)
            if cited and cited.once_justified((node.name, "reads", asset)).justified:
                blobs.drop_partials(asset)
            raise
        host.callers.remove(ticket)
        if (contents := outcome.contents) is None:
            raise OSError(outcome.errno, os.strerror(outcome.errno), blobs.folder)
        copy = blobs.partial_path(asset, contents, ticket) if begun else None
        file = stack.enter_context(open(copy or blobs.path(contents), "rb"))
        if not copy:
            host.release()
            if hashlib.file_digest(file, "sha256").hexdigest() != contents.sha256:
                raise InputError.at(file.name, DAMAGED_ASSET)
            file.seek(0)
        try:
            yield Fetched(file, contents, begun.kept if begun else 0, copy)
        except KeyboardInterrupt:
            copy = None  # The next try goes on from it.
            raise
        finally:
            if copy:
                copy.unlink(missing_ok=True)


def _await_download(host: Host, ticket: str, asset: Fact, meter: Meter) -> None:
    node, folder, holder = host.node, host.folder, host.node.reads.request(ticket).holder
    if folder.settings is None and not folder.home(holder).exists():
        raise UnavailableError(
            f"{holder} holds the asset, but its keys and store are not in the folder {folder.path}"
        )
    lives_here, received = folder.has_keys(holder), 0
    guest: Host | None = None
    announced = None

    def step() -> bool:
        host.turn()
        if holder in node.knows.diverged and not node.tickets.is_settled(ticket):
            node.journal.refuse(f"read from {holder}", "the two hold different histories")
        return node.tickets.is_settled(ticket)

    def announce() -> None:
        nonlocal announced
        if (begun := host.callers.begun(ticket)) and begun != announced:
            announced = begun
            meter.begin(begun.kept, begun.contents.size)

    def run_the_holder() -> None:
        nonlocal guest
        if lives_here and not (guest or folder.is_served(holder)):
            guest = stack.enter_context(Host(folder, holder))
        if guest and guest.wait(0.001) and guest.is_listener and guest.acquire(_GUEST_SECONDS):
            guest.turn()
            guest.release()

    def meanwhile() -> bool:
        nonlocal received
        announce()
        before, received = received, host.callers.received(ticket, asset)
        meter(received)
        run_the_holder()
        return received != before

    command = shell_words("justact", "serve", *flag("--as", holder))
    overdue = (
        f"{holder} holds the asset, but has not answered for {host.patience:g} s; "
        f"its node must be running: {command}"
    )
    with ExitStack() as stack:
        if lives_here:
            # It must be listening before the request leaves.
            host.release()
            with suppress(UnavailableError):
                run_the_holder()
        host.run_until(step, overdue, meanwhile)
    announce()
