"""What each screen of `justact web` costs in a small study and in a large one."""

import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing
from importlib.resources import files
from pathlib import Path
from urllib.parse import urlencode, urlsplit

import justact
from benchmarks.timing import Samples, cpu_seconds, milliseconds, print_table
from justact.api import statements
from justact.api.standby import Standby
from justact.core.statements import Statement
from justact.hosts.folder.layout import Folder
from justact.hosts.host import Host
from justact.slick.values import parse_instant
from justact.ui.web.server import application

SMALL, LARGE = (10, 10), (10_000, 50_000)
"""Requests and subjects."""
_READERS = ["amy", "bob", "cas", "dan", "eve"]
_COHORT = "hospital", "cohort"
_END = "2200-01-01"
_BATCH = 400
_MOST_READS = 30
_LOADS = 5


def _table(path: Path, subjects: int) -> None:
    """Each subject has a row, and a consent to the first purpose."""
    register = path / "register.csv"
    register.write_text("Patient\n" + "".join(f"p{number}\n" for number in range(subjects)))
    with justact.Agent("hospital", path) as hospital:
        hospital.agree(files("justact").joinpath("starters/study/agreement.slick").read_text())
        fact = f"{{Patient}} consents to aim-0 until {_END}"
        hospital.sync_consents(register, subject="Patient", fact=fact)
        action = hospital.enact(hospital.state("publish cohort."))
        hospital.write(_COHORT, register, action, subject="Patient", describe="Visits")


def _ask(host: Host, number: int) -> tuple[str, str]:
    """Signed and sent as usual, but with no search for the form."""
    node, purpose = host.node, f"aim-{number}"
    part = Statement(host.name, f"use (hospital cohort) for {purpose}.", f"request-{number}")
    said = statements.state(node, part, ["hospital"]).id
    request = node.requests.ask(_COHORT, ["hospital"], {"Purpose": purpose}, "", [said])
    return request.id, f"share cohort with {host.name} for {purpose} until {_END}."


def _requests(path: Path, count: int) -> None:
    """Each has a purpose of its own. The last wait, and the rest are granted or refused."""
    answered = count - min(_BATCH, count * 2 // 5)
    with ExitStack() as stack:
        holder, *readers = (
            stack.enter_context(closing(Host(Folder(path), name)))
            for name in ["hospital", *_READERS]
        )
        for start in range(0, count, _BATCH):
            for host in readers:
                host.catch_up()
            numbers = range(start, min(count, start + _BATCH))
            asked = {n: _ask(readers[n % len(readers)], n) for n in numbers}
            for host in readers:
                host.deliver()
            holder.catch_up()
            for number in (n for n in numbers if n < answered):
                (id, text), reader = asked[number], _READERS[number % len(readers)]
                if number % 2:
                    holder.node.requests.decide(id, reason="Not this year.")
                    continue
                grant = Statement("hospital", text, f"grant-{id}")
                said = statements.state(holder.node, grant, [reader]).id
                holder.node.requests.decide(id, statement=said, ends=parse_instant(_END))
            holder.deliver()


def build(path: Path, requests: int, subjects: int) -> None:
    justact.found(path, ["hospital", *_READERS], administrators=["hospital"], office="consortium")
    _table(path, subjects)
    _requests(path, requests)
    with justact.Agent("amy", path) as amy, justact.Agent("hospital", path) as hospital:
        action = amy.enact("request-0", hospital.grants(search="aim-0").grants[0].id)
        for _ in range(min(requests, _MOST_READS)):
            amy.read(_COHORT, action)
        hospital.withdraw_consents("p0")


def _screens(hospital: justact.Agent) -> dict[str, tuple[str, str, dict[str, str]]]:
    """Who looks at each, with its path and its arguments."""
    waiting = {"id": hospital.requests(status="pending", limit=1).requests[0].id}
    granted = {"id": hospital.grants(limit=1).grants[0].id}
    return {
        "Requests that wait": ("hospital", "", {}),
        "All requests": ("hospital", "", {"show": "received"}),
        "The same, searched in vain": ("hospital", "", {"show": "received", "search": "zoe"}),
        "One request": ("hospital", "request", waiting),
        "Its grant, to confirm": ("hospital", "confirm-grant", waiting | {"field.End": _END}),
        "Grants": ("hospital", "grants", {}),
        "Grants that end soon": ("hospital", "grants", {"show": "soon"}),
        "A withdrawal, to confirm": ("hospital", "confirm-withdrawal", granted),
        "A subject": ("hospital", "subject", {"id": "p1"}),
        "Who read what": ("hospital", "reads", {}),
        "The holder's catalogue": ("hospital", "catalogue", {}),
        "A reader's catalogue": ("bob", "catalogue", {}),
        "The form to ask": ("bob", "ask", {"asset": "hospital cohort"}),
        "Duties": ("amy", "duties", {}),
        "Notices": ("amy", "notices", {}),
    }


def _browser(agent: justact.Agent) -> Callable[[str, int], None]:
    """It calls the application in this process, so that no time for HTTP evens the ratio out."""
    app, link = application(agent, Standby(agent), 8400)
    client, home = app.test_client(), link.removesuffix(f"?{urlsplit(link).query}")
    client.get(link)

    def load(address: str, times: int) -> None:
        for _ in range(times):
            if (answer := client.get(home + address)).status_code != 200:
                raise SystemExit(f"{address} gave {answer.status}")

    return load


def _rows(systems: list[Path], repetitions: int) -> Iterator[list[str]]:
    with ExitStack() as stack:
        agents = [
            {
                name: stack.enter_context(justact.Agent(name, path))
                for name in ("hospital", "amy", "bob")
            }
            for path in systems
        ]
        browsers = [{name: _browser(agent) for name, agent in each.items()} for each in agents]
        screens = [_screens(each["hospital"]) for each in agents]

        def seconds(title: str, at: int, times: int = _LOADS) -> float:
            name, path, arguments = screens[at][title]
            return cpu_seconds(browsers[at][name], f"{path}?{urlencode(arguments)}", times) / times

        for title in screens[0]:
            first = [milliseconds(seconds(title, at, 1)) for at in (0, 1)]
            times = Samples([seconds(title, at) for at in (0, 1)] for _ in range(repetitions))
            figures = [milliseconds(times.typical(at)) for at in (0, 1)]
            yield [title, *figures, f"{times.ratio(1, 0):.2f}", " / ".join(first)]


def pages(folder: Path, repetitions: int) -> None:
    """`JUSTACT_BENCH_STUDY=100,500` tries it small."""
    given = os.environ.get("JUSTACT_BENCH_STUDY")
    sizes = [SMALL, tuple(map(int, given.split(","))) if given else LARGE]
    systems = [folder / "study-small", folder / "study-large"]
    for path, size in zip(systems, sizes, strict=True):
        build(path, *size)
    header = ["{:,} requests, {:,} subjects".format(*size) for size in sizes]
    print_table(
        "A screen of the steward's page",
        ["Screen", *header, "Ratio", "First load"],
        _rows(systems, repetitions),
    )
