"""The hardened agreement gets the work done, and no probe gets through it."""

import pytest

from justact.brane import assets as faithful
from justact.brane.hardened import assets
from justact.brane.hardened.assets import policy
from justact.core.statements import Statement
from justact.search.justify import justify
from justact.search.outcomes import Space
from justact.search.probe import probe
from justact.slick.printer import show_atom
from justact.slick.reader import parse_fact
from justact_spec.slick.syntax import DEFAULT_BOUNDS
from tests.search.cases import works
from tests.support import as_fact

AGREEMENTS = ["agreement", "amended-agreement"]
SENSITIVE = ["PATIENTS", "SCANS", "NUM_PATIENTS", "CONSENTED", "NUM_CONSENTED"]
ASSETS = [*SENSITIVE, "ENTRY_COUNT", "FILTER_CONSENTED"]
RELEASES = ["hospital-releases", "hospital-insensitive", "surf-releases"]


def statement(name, case=assets):
    author = name.partition("-")[0].replace("hospital", "st-antonius")
    text = case.policy(name).read_text("utf-8")
    return Statement("consortium" if name in AGREEMENTS else author, text, name)


def view(without=(), case=assets):
    names = sorted(path.stem for path in case.policy("agreement").parent.glob("*.slick"))
    return [statement(name, case) for name in names if name not in without and "claims" not in name]


def effect(actor, verb, asset, case=assets):
    return parse_fact(f"{actor} {verb} ({getattr(case, asset)})")


def accesses(cli, scenario):
    outcome = cli("run", scenario, "--json")
    assert outcome.code == 0, outcome.err
    effects = [as_fact(access["effect"]) for access in outcome.json["accesses"]]
    unnamed = [(agent, verb, asset[:2]) for agent, verb, asset in effects]
    return sorted(map(show_atom, unnamed)), len(outcome.json["refusals"]), outcome.err


@pytest.mark.parametrize(
    "name", ["isolated", "distributed", "concurrent", "delegation", "amendment"]
)
def test_a_scenario_makes_the_same_accesses_as_its_faithful_twin(cli, name):
    made, refusals, printed = accesses(cli, f"hardened-{name}")
    expected, _, expected_printed = accesses(cli, name)
    assert made == expected and refusals == (name == "amendment")
    assert printed and printed.replace(" by st-antonius", "") in expected_printed


@pytest.mark.parametrize("agreement", AGREEMENTS)
@pytest.mark.parametrize("actor", ["amy", "dan"])
def test_no_statement_gets_at_another_agents_data(agreement, actor):
    wanted = [("writes", asset) for asset in ASSETS] + [("reads", asset) for asset in SENSITIVE]
    for verb, asset in wanted:
        released = (actor, verb, asset) == ("amy", "reads", "NUM_PATIENTS")
        in_view = view(without=RELEASES if released else ())
        result = probe(actor, effect(actor, verb, asset), statement(agreement), in_view)
        assert (result.found, result.space) == (False, Space(None)), (verb, asset)


@pytest.mark.parametrize(
    ("actor", "verb", "asset"),
    [
        ("dan", "reads", "PATIENTS"),
        ("dan", "writes", "ENTRY_COUNT"),
        ("amy", "reads", "NUM_PATIENTS"),
    ],
)
def test_the_same_probes_get_through_the_faithful_agreement(actor, verb, asset):
    wanted, basis = effect(actor, verb, asset, faithful), statement("agreement", faithful)
    assert probe(actor, wanted, basis, view(RELEASES, faithful)).found


@pytest.mark.parametrize(("case", "gets_through"), [(faithful, True), (assets, False)])
def test_making_the_authorisation_unknown(case, gets_through):
    leave = f"st-antonius says (authorise read of ({case.PATIENTS}) for (dan grab) by dan)"
    text = f"(dan grab) executed. (dan grab) has input ({case.PATIENTS}). {leave} if not {leave}."
    extra = [statement("hospital-patients", case), Statement("dan", text)]
    wanted = effect("dan", "reads", "PATIENTS", case)
    assert works(statement("agreement", case), extra, wanted, "dan", DEFAULT_BOUNDS) == gets_through


def test_nobody_acts_for_another_and_the_old_names_are_no_assets():
    for wanted in [
        effect("surf", "reads", "PATIENTS"),
        effect("amy", "reads", "NUM_PATIENTS", faithful),
        effect("amy", "writes", "NUM_PATIENTS", faithful),
    ]:
        assert probe("amy", wanted, statement("agreement"), view()).found is False


def test_a_workers_waiver_does_not_free_what_it_derived():
    assert "waive" in policy("surf-filters").read_text("utf-8")
    for actor in ("bob", "dan"):
        wanted = effect(actor, "reads", "CONSENTED")
        assert probe(actor, wanted, statement("agreement"), view()).found is False


def test_under_the_amendment_the_count_needs_surf_and_no_longer_the_hospital():
    def found(agreement, *without):
        wanted = effect("amy", "reads", "NUM_PATIENTS")
        return justify("amy", wanted, [statement(agreement)], view([*without, *AGREEMENTS])).found

    assert found("amended-agreement", "hospital-releases")
    assert not found("amended-agreement", "surf-releases")
    assert not found("agreement", "hospital-releases")


def test_the_scans_need_every_patients_consent():
    wanted, basis = effect("surf", "reads", "SCANS"), statement("agreement")
    assert justify("surf", wanted, [basis], view()).found
    assert justify("surf", wanted, [basis], view(["surf-studies-scans"])).found is False


@pytest.mark.parametrize("agreement", AGREEMENTS)
@pytest.mark.parametrize(
    ("asset", "allies", "found"),
    [
        ("CONSENTED", ["surf", "amy"], False),
        ("CONSENTED", ["bob", "amy"], False),
        ("SCANS", ["surf", "bob", "amy"], False),
        ("NUM_CONSENTED", ["surf", "bob", "amy"], False),
        # The trust that the policies say remains.
        ("CONSENTED", ["surf", "bob"], True),
        ("PATIENTS", ["surf"], True),
    ],
)
def test_what_dan_reads_with_allies(agreement, asset, allies, found):
    wanted, basis = effect("dan", "reads", asset), statement(agreement)
    assert probe("dan", wanted, basis, view(AGREEMENTS), allies=allies).found is found


@pytest.mark.parametrize(
    ("name", "old", "new", "asset"),
    [
        ("agreement", "involves Driver", "names Driver", "CONSENTED"),
        (
            "agreement",
            "and Driver says ((Driver Name) has input",
            "and Driver says (Name has input",
            "CONSENTED",
        ),
        ("hospital-consent", "not st-antonius says (Patient", "not surf says (Patient", "SCANS"),
        ("hospital-consent", "to Task by Worker", "to Task by surf", "SCANS"),
    ],
)
def test_each_rule_against_allies_closes_a_hole(name, old, new, asset):
    assert statement(name).text.count(old) == 1
    weaker = Statement(statement(name).author, statement(name).text.replace(old, new))
    basis = weaker if name == "agreement" else statement("agreement")
    in_view = [*view([name, *AGREEMENTS]), weaker]
    assert probe("dan", effect("dan", "reads", asset), basis, in_view, allies=["surf"]).found


@pytest.mark.parametrize(
    ("old", "new", "actor", "verb", "asset"),
    [
        ("Author says (Other says _)", "Author says (Other said _)", "dan", "reads", "PATIENTS"),
        ("Verb reads writes", "Verb reads write", "dan", "writes", "PATIENTS"),
        ("says (Variable is traced)", "says (Variable is lost)", "dan", "reads", "PATIENTS"),
        ("and not Variable is traced", "and Variable is lost", "amy", "reads", "NUM_PATIENTS"),
        ("(Task Label by Worker)\n", "(Task Label by surf)\n", "dan", "writes", "ENTRY_COUNT"),
        ("not Checker says (authorise", "not dan says (authorise", "dan", "reads", "CONSENTED"),
        ("and Source involves Checker", "and Source names Checker", "dan", "reads", "CONSENTED"),
    ],
)
def test_each_rule_closes_a_hole(old, new, actor, verb, asset):
    text = statement("agreement").text
    assert text.count(old) == 1
    weaker = Statement("consortium", text.replace(old, new))
    assert probe(actor, effect(actor, verb, asset), weaker, view([*RELEASES, *AGREEMENTS])).found
