"""Turning the journals in a folder into one sealed trace."""

from collections.abc import Iterator, Sequence

from justact.core.epoch import Epoch
from justact.errors import RefusedError
from justact.hosts.host import Host
from justact.signing.keys import PrivateKeys
from justact.trace.writer import trace_lines


def _sealing_keys(host: Host, epoch: Epoch) -> PrivateKeys | None:
    """An agent that was removed can still vouch for its past, but not with a revoked key."""
    usable = set(epoch.keys.get(host.name, ())).difference(epoch.roster.revoked)
    return next((keys for keys in host.node.identity.keys if keys.public.sign in usable), None)


def sealed_trace(hosts: Sequence[Host]) -> tuple[Iterator[bytes], list[str]]:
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
            journals = [host.store.known_lines() for host in sealers]
            return trace_lines(hosts[0].folder.founding, journals, keys), sorted(keys)
        sealers = [host for host in sealers if host.name in keys]
    reason = hosts[0].node.identity.why_unlisted()
    raise RefusedError(f"{hosts[0].name} cannot seal a trace: {reason}")
