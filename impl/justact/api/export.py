"""Turning the journals in a folder into one sealed trace."""

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass

from justact.api.messages import FilePath, plain
from justact.api.outputs import Output, check_output, write_output
from justact.api.status import refresh
from justact.core.epoch import Epoch
from justact.errors import RefusedError, files_as_input, warn
from justact.hosts.folder.layout import Folder
from justact.hosts.host import Host
from justact.signing.keys import PrivateKeys
from justact.trace.redaction import hidden_from, redacted
from justact.trace.writer import trace_lines


@dataclass(frozen=True)
class Exported:
    """The `trace` has the journals of these `agents`. It is `current` if the broker was there."""

    trace: str | None
    agents: tuple[str, ...]
    current: bool


@files_as_input()
def export(
    folder: FilePath,
    names: Sequence[str],
    output: Output,
    patience: float,
    reader: str | None = None,
) -> Exported:
    """Without names, the journals of all the folder's agents.

    For a `reader`, it leaves out the confidential statements that this agent may not see.
    """
    place = Folder(folder)
    names = list(dict.fromkeys(names or place.residents()))
    _ = place.founding
    check_output(output, inputs=place.files_in_use(), folder=place.path, replaces=["a trace"])
    with ExitStack() as stack:
        hosts = [stack.enter_context(Host(place, name, patience)) for name in names]
        # Once the broker has failed one agent, the others need not wait for it too.
        current = all(refresh(host) is None for host in hosts)
        lines, sealers = sealed_trace(hosts, _hidden(hosts, reader))
        write_output(output, lines, mode=0o600)
    for name in names:
        if name not in sealers:
            warn(f"{name} is left out, as it has no key that counts")
    path = os.fspath(output) if isinstance(output, str | os.PathLike) else None
    return Exported(path, tuple(sealers), current)


def _hidden(hosts: Sequence[Host], reader: str | None) -> dict[str, str]:
    texts = {digest: text for host in hosts for digest, text in host.node.knows.texts.items()}
    copies = [copy for host in hosts for copy in host.node.knows.all_copies()]
    if reader is None:
        authors = {texts[digest].author for digest in hidden_from("", copies)}
        if others := sorted(authors.difference(host.name for host in hosts)):
            warn(
                f"the trace holds confidential statements of {', '.join(others)}; "
                "--for AGENT leaves out what that agent may not see"
            )
        return {}
    return {digest: texts[digest].name for digest in hidden_from(plain(reader), copies)}


def _sealing_keys(host: Host, epoch: Epoch) -> PrivateKeys | None:
    """An agent that was removed can still vouch for its past, but not with a revoked key."""
    usable = set(epoch.keys.get(host.name, ())).difference(epoch.roster.revoked)
    return next((keys for keys in host.node.identity.keys if keys.public.sign in usable), None)


def sealed_trace(
    hosts: Sequence[Host], hidden: Mapping[str, str] | None = None
) -> tuple[Iterator[bytes], list[str]]:
    """The lines of a trace, and the agents whose journals it holds: those who can seal it.

    The hosts need not hold their nodes. The trace ends where each last held it.
    """
    sealers = list(hosts)
    # The seal is checked where the longest journal ends, and leaving one out may move that.
    while sealers:
        longest = max((host.node.knows.ledger for host in sealers), key=lambda lg: lg.position)
        found = {host.name: _sealing_keys(host, longest.now) for host in sealers}
        keys = {name: keys for name, keys in found.items() if keys}
        if len(keys) == len(sealers):
            journals = [redacted(host.store.known_lines(), hidden or {}) for host in sealers]
            return trace_lines(
                hosts[0].folder.founding, journals, keys, longest.now.edition
            ), sorted(keys)
        sealers = [host for host in sealers if host.name in keys]
    reason = hosts[0].node.identity.why_unlisted()
    raise RefusedError(f"{hosts[0].name} cannot seal a trace: {reason}")
