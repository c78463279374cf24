"""A node that can tell that its clock is wrong signs no time, and comes back by itself."""

import threading
import time

import pytest

from justact.api.serving import serve
from justact.hosts.folder.layout import Folder
from justact.hosts.host import Host
from justact.hosts.service import Service
from justact.node.node import Scripts
from tests.hosts.operating import AGREEMENT, PATIENCE

MINUTE = 60 * 10**9
DAY = 1440 * MINUTE
DUTY = "Agent must report by (30 days) if actor Agent.\n"


class Machine:
    """The clock of this process is `ahead`, and its time since boot longer by `waited`."""

    def __init__(self, monkeypatch):
        self.ahead = self.waited = 0
        self._patch = monkeypatch
        wall, up = time.time_ns, time.clock_gettime_ns
        monkeypatch.setattr(time, "time_ns", lambda: wall() + self.ahead)
        monkeypatch.setattr(time, "clock_gettime_ns", lambda which: up(which) + self.waited)

    def wait(self, length):
        self.ahead += length
        self.waited += length

    def reboot(self):
        self._patch.setattr("justact.hosts.clock_watch._boot_id", lambda: "another")


@pytest.fixture
def machine(monkeypatch):
    return Machine(monkeypatch)


def owing(system):
    system.ok("agree", "--as=consortium", system.file("duty.slick", AGREEMENT + DUTY))
    return system.publish()


def fulfilled(system, agent):
    """The status of its duty by its own node, and by an audit."""
    (own,) = system.ok("fulfil", "--as", agent, "report")["duties"]
    (audited,) = [duty for duty in system.audit()["duties"] if duty["action"] == own["action"]]
    return own["status"], audited["status"]


@pytest.mark.parametrize("jump", [60 * DAY, -60 * DAY])
def test_after_a_jump_no_command_signs_a_time(system, machine, jump):
    owing(system)
    before = system.ok("status", "--as=amy")["position"]
    machine.ahead = jump
    for command in [
        ("read", "--as=amy", "scans", "--force"),
        ("enact", "--as=amy"),
        ("fulfil", "--as=amy", "report"),
        ("write", "--as=surf", "scans", system.path / "scans", "--action=surf 1"),
        ("vouch", "--as=surf", "surf owns scans", "own.slick"),
    ]:
        outcome = system(*command)
        assert outcome.code == 3 and "signs no time: its clock is 60 days" in outcome.err, command
    assert system.ok("status", "--as=amy")["position"] == before
    system.ok("withdraw", "--as=surf", "own.slick")
    machine.ahead = 0
    assert fulfilled(system, "amy") == ("met", "met")


def test_nobody_can_draw_a_wrong_time_from_a_holder(folder, machine):
    owing(folder)
    with folder.host("amy") as amy:
        amy.node.reads.start("scans", "amy 1")
        amy.deliver()
    machine.ahead = 60 * DAY
    folder.ok("status", "--as=surf")
    machine.ahead = 0
    assert fulfilled(folder, "surf") == ("met", "met")
    assert folder.refusals("surf") == ["the clock of surf seems wrong; try again later"]
    assert folder.read() == b"scans of berty" and not folder.audit()["findings"]


def test_a_jump_withdraws_no_vouching(folder, machine):
    end = time.strftime("%Y-%m-%d", time.gmtime(time.time() + 30 * 86_400))
    folder.state("surf", "grounds", f"cleared if {{ now < {end} }}.")
    folder.ok("vouch", "--as=surf", "cleared", "grounds")
    before = folder.ok("status", "--as=surf")["position"]
    machine.ahead = 60 * DAY
    assert folder.ok("status", "--as=surf")["position"] == before
    machine.waited = 60 * DAY
    assert folder.ok("status", "--as=surf")["position"] == before + 1


@pytest.mark.parametrize("how", ["switched off", "asleep", "paused", "told"])
def test_one_that_was_away_for_months_comes_back(folder, machine, monkeypatch, how):
    folder.publish()
    machine.ahead = 90 * DAY
    if how == "switched off":
        machine.reboot()
    elif how == "asleep":
        machine.waited = 90 * DAY
    elif how == "paused":
        for minutes in (9, 2):
            assert folder("enact", "--as=amy").code == 3
            machine.wait(minutes * MINUTE)
    else:
        with monkeypatch.context() as told:
            told.setenv("JUSTACT_TRUST_CLOCK", "1")
            folder.ok("status", "--as=amy")
    folder.ok("enact", "--as=amy")


def test_a_jump_that_was_undone_does_not_count_towards_the_next(folder, machine):
    folder.publish()
    for _ in range(2):
        machine.ahead += 60 * DAY
        assert folder("enact", "--as=amy").code == 3
        machine.ahead -= 60 * DAY
        folder.ok("enact", "--as=amy")
        machine.wait(20 * MINUTE)


def test_the_broker_exposes_a_clock_that_stays_wrong_or_starts_so(remote, machine):
    remote.ok("enact", "--as=amy")
    machine.ahead = 60 * DAY
    assert remote("enact", "--as=amy").code == 3
    for then in (lambda: machine.wait(20 * MINUTE), machine.reboot):
        then()
        assert "60 days ahead of the broker's" in remote("enact", "--as=amy").err
    machine.ahead = 0
    remote.ok("enact", "--as=amy")


def test_a_jump_of_the_brokers_clock_stops_no_node(remote, machine):
    remote.ok("enact", "--as=amy")
    machine.wait(60 * DAY)
    remote.ok("enact", "--as=amy")


def test_a_service_keeps_its_scripts_waiting(folder, machine):
    with Host(Folder(folder.path), "surf", PATIENCE) as host:
        scripts, turns = Scripts(host.node), []
        scripts.is_due, scripts.work = lambda: True, lambda: bool(turns.append(machine.ahead))
        service = Service(host, scripts, greets=False)
        for machine.ahead in (0, 60 * DAY, 0):
            service.step()
            assert bool(service.trouble) == bool(machine.ahead)
        service.close()
    assert turns == [0, 0]


def test_edition_1_signs_no_time_and_minds_no_clock(empty, machine):
    empty.found("--edition=1").agree().publish()
    machine.ahead = 60 * DAY
    assert empty.read() == b"scans of berty"


@pytest.mark.parametrize("signed", ["a request", "a refusal", "grounds", "an action"])
def test_a_wrong_time_that_was_signed_shows_in_duties_as_in_an_audit(folder, machine, signed):
    owing(folder)
    assert fulfilled(folder, "amy") == ("met", "met")
    folder.ok("enact", "--as=amy", "--effect", "amy reads scans")
    machine.wait(60 * DAY)  # Which no clock can tell from a real wait.
    agent = "surf" if signed == "a refusal" else "amy"
    if signed == "grounds":
        folder.ok("vouch", "--as=amy", "surf owns scans", "own.slick")
    elif signed == "an action":
        folder.ok("enact", "--as=amy")
    else:
        assert folder("read", "--as=amy", "scans", "--action=amy 2", "--force").code == 1
    machine.wait(-60 * DAY)
    said = folder("fulfil", "--as", agent, "report").out
    own, audit = folder.ok("duties", "--as", agent)["duties"], folder.audit()
    assert own == [duty for duty in audit["duties"] if duty["agent"] == agent]
    (late,) = [duty for duty in own if duty["status"] == "late"]
    (finding,) = [each["message"] for each in audit["findings"] if each["kind"] == "late-duty"]
    assert late["declared"] < late["due"] < late["fulfilled"]
    assert all(late[time] in text for time in ("declared", "fulfilled") for text in (finding, said))


def test_a_refusal_that_comes_after_the_fulfilment_dates_it_too(folder, machine):
    owing(folder)
    with folder.host("amy") as amy:
        amy.node.reads.is_ours = lambda ticket: True
        machine.wait(60 * DAY)
        amy.node.reads.start("scans", "amy 1", force=True)
        machine.wait(-60 * DAY)
        amy.node.control.fulfil(["report"])
        amy.node.flush()
        amy.node.poll()
        folder.ok("status", "--as=surf")
        amy.catch_up()
    assert fulfilled(folder, "amy") == ("late", "late")


def test_a_service_logs_a_wrong_clock_and_its_end(folder, machine):
    events, stop = [], threading.Event()

    def jump(address):
        machine.ahead = 60 * DAY

    def log(event):
        events.append(event.name)
        machine.ahead = 0
        if event.name == "clock_back":
            stop.set()

    (timer := threading.Timer(PATIENCE, stop.set)).start()
    serve(Folder(folder.path), "surf", PATIENCE, stop, log, jump)
    timer.cancel()
    assert events == ["clock_wrong", "clock_back"]
