"""Making a system's streams, which only the founder may. A repeat does no harm.

All mail together reserves at most a quarter of the servers' room, and the ledger has no limit.
On servers from `justact nats-config`, each member also gets a mailbox of its own.
"""

import time
from collections.abc import Sequence
from typing import Any

import msgspec

from justact.errors import UnavailableError, warn
from justact.hosts.channel import PAUSE_SECONDS, BrokerError
from justact.hosts.nats.config import ACCOUNT, members_in
from justact.hosts.nats.jetstream import (
    MAILBOX,
    OWN_MAILBOXES,
    SHARED_MAIL,
    ApiError,
    Info,
    Stream,
    answer,
    subject_root,
)
from justact.hosts.nats.link import Link, Request
from justact.signing.encoding import MALFORMED

__all__ = ["Stream", "create_mailboxes", "create_streams", "subject_root"]

MAIL_DAYS = 30
REPLICAS = 3
MAILBOX_BYTES = 2 << 30
_LEAST_BYTES = 2 << 20
# So many of the largest letters fill half a mailbox.
_BYTES_A_LETTER = 2 << 20
_LEAST_LETTERS = 64
_SECOND = 10**9
# Servers tell each other how much room they have at least every ten seconds.
_SETTLING_SECONDS = 12
_NO_PEERS, _NAME_IN_USE, _NOT_CLUSTERED = 10005, 10058, 10074
_TOO_LARGE = (10047, 10122)
_TOO_FEW = (
    "the ledger needs three servers, and this cluster has fewer that are running. Start a third, "
    "or use one that is not in a cluster: two would stop when either did"
)

_Plan = tuple[Stream, dict[str, Any]]


class _User(msgspec.Struct):
    account: str = ""
    permissions: dict[str, Any] | None = None


class _UserInfo(msgspec.Struct):
    data: _User


def create_streams(link: Link, system: str) -> int:
    """Returns the ledger's number of replicas."""
    ledger, mail = Stream(link, system, "ledger"), Stream(link, system, "mail")
    members = _members(link)
    layout = SHARED_MAIL if members is None else OWN_MAILBOXES
    size = _share(link, system, len(members or ()) + 1)
    shared = {**_for_mail(size), "discard": "old", "subjects": [f"{mail.prefix}.to.*"]}
    probes = {"subjects": [f"{mail.prefix}.probe"], "allow_msg_ttl": True, "discard": "old"}
    plans: list[_Plan] = [(ledger, {"subjects": [f"{ledger.prefix}.entry"]})]
    if layout == OWN_MAILBOXES:
        probes |= {"max_msgs": 1000, "max_msg_size": 1000}
        plans += [(mail, shared), (Stream(link, system, "probe"), probes)]
    else:
        announcements = {"src": f"{mail.prefix}.to.>", "dest": f"{subject_root(system)}.new.to.>"}
        republish = {**announcements, "headers_only": True}
        shared |= probes | {"subjects": [f"{mail.prefix}.>"], "republish": republish}
        plans.append((mail, shared))
    # Nodes remember how far they have read, so a stream that is made again must start higher.
    shared["first_seq"] = _microseconds()
    _create(link, plans, layout)
    if members:
        _add_mailboxes(link, system, members, size)
    return ledger.call("INFO", Info).config.num_replicas


def create_mailboxes(link: Link, system: str) -> None:
    """For those who became members of the servers after the system was founded."""
    layout = Stream(link, system, "ledger").info().config.metadata
    if (members := _members(link)) is None:
        raise BrokerError("mailboxes need the founder's credentials from `justact nats-config`")
    if newcomers := [user for user in members if MAILBOX + user not in layout]:
        _add_mailboxes(link, system, newcomers, _share(link, system, len(members) + 1))


def _members(link: Link) -> list[str] | None:
    """`None` unless this is the founder, on servers from `justact nats-config`."""
    link.connect()
    try:
        (reply,) = link.ask([Request("$SYS.REQ.USER.INFO", b"")])
        user = msgspec.json.decode(reply.data, type=_UserInfo).data
    except BrokerError:
        return None
    except MALFORMED:
        return None
    rights = (user.permissions or {}).get("publish") or {}
    return members_in(rights.get("allow") or ()) if user.account == ACCOUNT else None


def _add_mailboxes(link: Link, system: str, members: Sequence[str], size: int) -> None:
    ledger, mail = Stream(link, system, "ledger"), Stream(link, system, "mail")
    boxes = {user: Stream(link, system, "box", user) for user in members}
    letters = max(size // _BYTES_A_LETTER, _LEAST_LETTERS)
    if letters * _BYTES_A_LETTER > size:
        warn(
            f"the servers have room for only {size >> 20} MiB of mail to each member, "
            "which one sender can fill"
        )
    limits = {
        **_for_mail(size),
        "first_seq": max(_microseconds(), mail.end() + 10**6),
        "max_msgs_per_subject": letters,
        "discard_new_per_subject": True,
        "deny_purge": False,
    }
    plans = [(box, limits | {"subjects": [f"{box.prefix}.*"]}) for box in boxes.values()]
    _create(link, plans, OWN_MAILBOXES)
    config = ledger.call("INFO", dict)["config"]
    for user, box in boxes.items():
        config["metadata"][MAILBOX + user] = str(box.call("INFO", Info).config.first_seq)
    ledger.call("UPDATE", Info, **config)


def _for_mail(size: int) -> dict[str, Any]:
    return {"max_age": MAIL_DAYS * 86_400 * _SECOND, "max_bytes": size}


def _microseconds() -> int:
    return time.time_ns() // 1000


def _share(link: Link, system: str, streams: int) -> int:
    """The bytes for each of so many streams. Only by reserving room can a client measure it."""
    trial, size = Stream(link, system, "trial"), MAILBOX_BYTES
    while size >= _LEAST_BYTES:
        try:
            trial.call("CREATE", Info, name=trial.name, max_bytes=4 * streams * size)
        except ApiError as error:
            if error.code == _NAME_IN_USE:
                trial.call("DELETE", dict)
            elif _lacks_storage(error):
                size //= 2
            else:
                raise
        else:
            trial.call("DELETE", dict)
            return size
    least = 4 * streams * _LEAST_BYTES >> 20
    raise BrokerError(f"the servers have no room for this system, which needs {least} MiB")


def _lacks_storage(error: ApiError) -> bool:
    return error.code in _TOO_LARGE or "insufficient storage" in str(error)


def _create(link: Link, plans: Sequence[_Plan], layout: str) -> None:
    """All at once, since each waits for an election. A lone server keeps one replica."""
    common = {
        "storage": "file",
        "discard": "new",
        "deny_delete": True,
        "deny_purge": True,
        "allow_direct": True,
        "metadata": {"justact": layout},
        "num_replicas": REPLICAS,
    }
    # Servers that have only just met do not yet count on each other, and the one that places
    # streams may still count the room that `_share` reserved on another.
    deadline = time.monotonic() + _SETTLING_SECONDS
    while True:
        requests = [s.request("CREATE", **common | own, name=s.name) for s, own in plans]
        errors = [error for reply in link.ask(requests) if (error := _failure(link, reply))]
        if not errors:
            return
        error = errors[0]
        if error.code == _NOT_CLUSTERED and common["num_replicas"] != 1:
            common["num_replicas"] = 1
        elif error.code == _NO_PEERS and "offline" in str(error):
            raise UnavailableError(_TOO_FEW)
        elif error.code == _NO_PEERS and time.monotonic() < deadline:
            time.sleep(PAUSE_SECONDS)
        elif _lacks_storage(error):
            raise BrokerError(f"a server has too little room for the mail: {error}")
        else:
            raise BrokerError(_TOO_FEW) if error.code == _NO_PEERS else error


def _failure(link: Link, reply: Any) -> ApiError | None:
    try:
        answer(link, reply, Info)
    except ApiError as error:
        return None if error.code == _NAME_IN_USE else error
    return None
