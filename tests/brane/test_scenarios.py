import hashlib
import os
import subprocess
import sys

import pytest

from justact.brane import assets, find_scenario
from justact.scripts.simulation import Faults, Simulation
from justact.trace import events
from tests.scripts.playing import play

PATIENTS = "(st-antonius patients-2024) patients"
SCANS = "(st-antonius scans-2024) scans"
COUNTER = "(surf utils) entry-count"
COUNT = "(amy count-patients) num-patients"
FILTER = "(bob step1) filter-consented"
CONSENTED = "(bob step2) consented"
CONSENT_COUNT = "(bob step3) num-consented"


def action(actor, reads=(), writes=(), permitted=True):
    effects = [f"{actor} reads ({asset})" for asset in reads]
    return (actor, permitted, sorted(effects + [f"{actor} writes ({asset})" for asset in writes]))


PUBLISH_PATIENTS = action("st-antonius", writes=[PATIENTS])
PUBLISH = [PUBLISH_PATIENTS, action("surf", writes=[COUNTER])]
COUNT_FOR_AMY = action("st-antonius", [PATIENTS, COUNTER], [COUNT, PATIENTS])
AMY_READS = action("amy", [COUNT])
BOBS_STEPS = [
    action("bob", [CONSENT_COUNT], [FILTER]),
    action("surf", [FILTER, PATIENTS], [CONSENTED, COUNTER]),
    action("st-antonius", [CONSENTED, COUNTER], [CONSENT_COUNT, PATIENTS]),
]
ACTIONS = {
    "isolated": [*PUBLISH, COUNT_FOR_AMY, AMY_READS],
    "distributed": [*PUBLISH, *BOBS_STEPS],
    "concurrent": [*PUBLISH, COUNT_FOR_AMY, *BOBS_STEPS],
    "delegation": [
        PUBLISH_PATIENTS,
        action("st-antonius", writes=[SCANS]),
        action("surf", [PATIENTS]),
        action("surf", [SCANS]),
    ],
    "amendment": [*PUBLISH, COUNT_FOR_AMY, AMY_READS],
    "rogue": [
        PUBLISH_PATIENTS,
        action("dan", [PATIENTS], permitted=False),
        action("dan", writes=["(dan stash) copy"], permitted=False),
    ],
}

SOURCES = {PATIENTS: assets.PATIENT_TABLE, COUNTER: assets.COUNT_ROWS}
BOBS_DATA = {
    FILTER: assets.KEEP_CONSENTING,
    CONSENTED: b"id,born,ward,consent\np01,1948,cardiology,yes\np03,1991,cardiology,yes\n"
    b"p04,1962,neurology,yes\np07,1984,cardiology,yes\n",
    CONSENT_COUNT: b"4",
}
DATA = {
    "isolated": {**SOURCES, COUNT: b"7"},
    "distributed": SOURCES | BOBS_DATA,
    "concurrent": {**SOURCES, **BOBS_DATA, COUNT: b"7"},
    "delegation": {PATIENTS: assets.PATIENT_TABLE, SCANS: assets.SCAN_TABLE},
    "amendment": {**SOURCES, COUNT: b"7"},
    "rogue": {PATIENTS: assets.PATIENT_TABLE, "(dan stash) copy": assets.PATIENT_TABLE},
}
WELL_BEHAVED = ["isolated", "distributed", "concurrent", "delegation", "amendment"]


@pytest.mark.parametrize("name", ACTIONS)
def test_exact_actions_and_data(name, tmp_path):
    played = play(find_scenario(name), tmp_path)
    assert played.actions == sorted(ACTIONS[name])
    assert played.data == DATA[name]
    assert played.report.well_behaved is (name != "rogue")
    assert played.report.signed


@pytest.mark.parametrize("name", WELL_BEHAVED)
def test_finishes_under_100_schedules(name, tmp_path):
    orders = set()
    for seed in range(100):
        played = play(find_scenario(name), tmp_path, seed, Faults(repeat=0.3))
        assert (played.ending.waiting, played.ending.failures) == ({}, []), seed
        assert (played.actions, played.data) == (sorted(ACTIONS[name]), DATA[name]), seed
        assert played.report.well_behaved, seed
        orders.add(tuple((e.agent, e.statement) for e in played.of_kind(events.Received)))
    assert len(orders) > 10


@pytest.mark.parametrize("name", ACTIONS)
def test_agents_that_keep_crashing_do_everything_once(name, tmp_path):
    calm = play(find_scenario(name), tmp_path)
    for seed in range(3):
        played = play(find_scenario(name), tmp_path, seed, Faults(reboot=0.3))
        assert played.of_kind(events.Restarted)
        assert (played.ending.waiting, played.ending.failures) == ({}, [])
        assert (played.actions, played.accesses) == (calm.actions, calm.accesses)


def test_one_seed_gives_one_trace_whatever_the_hash_seed(tmp_path):
    for hash_seed in "12":
        command = ["run", "concurrent", "--seed", "7", "--trace", tmp_path / hash_seed]
        environment = {**os.environ, "PYTHONHASHSEED": hash_seed}
        subprocess.run([sys.executable, "-m", "justact", *command], env=environment, check=True)
    assert (tmp_path / "1").read_bytes() == (tmp_path / "2").read_bytes()
    other = Simulation(find_scenario("concurrent"), 8)
    other.run()
    assert b"".join(other.sandbox.trace()) != (tmp_path / "1").read_bytes()


def test_amy_reads_the_right_count_after_her_authorisation(tmp_path, capsys):
    played = play(find_scenario("isolated"), tmp_path)
    assert "the hospital has 7 patients" in capsys.readouterr().out
    assert played.report.accesses[-1].event.sha256 == hashlib.sha256(b"7").hexdigest()
    carried = {message.name for a in played.report.actions for message in a.action.extra}
    stated = {event.statement.name for event in played.of_kind(events.Stated)}
    assert stated - carried == {"agreement.slick", "dan-claim.slick"}
    assert b"cardiology" not in (tmp_path / "trace.jsonl").read_bytes()


def test_amy_stays_down_in_concurrent(tmp_path):
    assert play(find_scenario("concurrent"), tmp_path).ending.down == ["amy"]


@pytest.mark.parametrize("seed", range(5))
def test_surf_enacts_while_the_hospital_is_down_and_reads_on_its_return(seed, tmp_path):
    played = play(find_scenario("delegation"), tmp_path, seed)
    kinds = (events.Crashed, events.Restarted, events.Enacted, events.Accessed)
    story = [(event.agent, type(event).__name__) for event in played.of_kind(kinds)]
    assert story[4:] == [
        ("st-antonius", "Crashed"),
        *[("surf", "Enacted")] * 2,
        ("st-antonius", "Restarted"),
        *[("surf", "Accessed")] * 2,
    ]


def test_the_consent_policy_reaches_surf_alone_and_blocks_a_task(tmp_path):
    played = play(find_scenario("delegation"), tmp_path)
    stores = played.simulation.sandbox.stores
    knowing = {name for name, store in stores.items() if "berty" in repr(store.lines())}
    assert knowing == {"st-antonius", "surf"}
    assert [(r.agent, r.reason) for r in played.report.refusals] == [("surf", "it is not valid")]


def test_the_glass_is_broken_and_restored(tmp_path):
    played = play(find_scenario("amendment"), tmp_path)
    changes = [[m.name for m in event.agreements] for event in played.of_kind(events.Agreed)]
    second = ["amended-agreement.slick"]
    assert changes == [["agreement.slick"], second, [], second]
    (refusal,) = played.report.refusals
    assert (refusal.agent, refusal.by) == ("amy", "st-antonius")
    assert "no agreements" in refusal.reason


def test_rogue_findings(tmp_path):
    report = play(find_scenario("rogue"), tmp_path).report
    criteria = [(a.verdict.valid, a.verdict.sourced, a.verdict.based) for a in report.actions[1:]]
    assert criteria == [(False, True, True), (True, True, False)]
    assert [access.justified for access in report.accesses] == [True, False, False]
    assert [f.kind for f in report.findings] == ["prohibited-action", "unjustified-access"] * 2
