"""The agreement as a form, and what a reader can and cannot do to it."""

import re
from importlib import resources
from pathlib import Path

import pytest

from justact.core.statements import Statement
from justact.search.fields import fields_of
from justact.search.form_search import forms
from justact.search.forms import Setting
from justact.search.reach import narrowest, what_else
from justact.search.ways_forward import ways_forward
from justact.slick.reader import parse_fact
from justact.slick.values import instant_of
from justact_spec.slick.syntax import DEFAULT_BOUNDS
from tests.search.agreements import TWO_PERSONS

NOW = instant_of("2030-06-01")
MEMBERS = ("amy", "bob", "dan", "hospital", "lab")
COHORT = ("lab", "cohort")
GUARDS = """
error if _ says (_ says _).
error if actor X and actor Y and diff { X Y }.
error if Who says (_ reads _) and diff { Who consortium }.
"""


def shipped(path):
    return resources.files("justact").joinpath(path).read_text()


SHARING = shipped("starters/sharing/agreement.slick")
BRANE = shipped("brane/hardened/policies/agreement.slick")
WORKFLOW = Statement("amy", shipped("starters/brane/request.slick"))
WORK = Statement("hospital", shipped("starters/brane/work.slick"))
TOTAL = parse_fact("(amy (census count)) total by hospital")
CLAUSES = re.search(
    r'"agreement.slick"\n(.*?)```',
    (Path(__file__).parents[2] / "docs/clauses.md").read_text(),
    re.S,
)[1]


def ways(agreement, *view, asset=COHORT, reader="amy", part=None, **values):
    holder = "hospital" if asset == TOTAL else "lab"
    (basis := Statement("consortium", agreement)).require_readable()
    setting = Setting([basis], MEMBERS, DEFAULT_BOUNDS, NOW, lambda _: view, {asset: holder}.get)
    return forms(setting, reader, asset, values, part)


def texts(form):
    return {name: form.text(name).splitlines() for name in (form.reader, *form.asked)}


def reading(*bodies):
    return GUARDS + "".join(f"R reads (O N) if actor R and {body}.\n" for body in bodies)


def test_the_fields_are_named_as_the_variables_and_each_has_one_owner():
    [form] = ways(CLAUSES)
    assert [(f.author, f.name, f.kind) for f in form.fields if f.needed] == [
        ("amy", "Study", "text"),
        ("lab", "End", "time"),
        ("bob", "Day", "time"),
        ("lab", "Count", "number"),
    ]
    [form] = ways(CLAUSES, Statement("lab", "cohort covers 120 patients."), Study="heart")[:1]
    assert texts(form) == {
        "amy": ["undertake clause 7 for heart."],
        "lab": ["release cohort to amy for heart until <End>."],
        "bob": ["approve heart by amy on <Day>."],
    }
    assert narrowest([form]) == (form, None)
    assert not ways(CLAUSES, reader="bob", Study="heart")


def test_a_grant_ends_by_its_own_values_and_may_start_later():
    [form] = ways(CLAUSES, Study="heart")
    assert form.filled("bob", {"Day": "2030-03-01"}).ends("bob") == instant_of("2031-03-01")
    assert form.filled("bob", {"Day": "2031-01-01"}).example[1] > instant_of("2031-01-01")
    few = form.filled("lab", {"End": "2031-01-01", "Count": "9"})
    assert (few.example, few.failing()) == (None, ["{ 9 >= 10 }"])
    assert form.filled("lab", {"End": "soon"}) is form.filled("lab", {"Day": "2030-03-01"}) is None


@pytest.mark.parametrize(
    ("rules", "kind"),
    [
        ("error if _ says (want _ till T) and { T > 2040-01-01 }.", "time"),
        (
            "R asks E if R says (want _ till E). error if _ asks T and { now + (9 days) < T }.",
            "time",
        ),
        ("error if _ says (want _ till T) and { now + T > 2040-01-01 }.", "days"),
        ("error if _ says (want _ till T) and { now + (T weeks) > 2040-01-01 }.", "number"),
        ("", "text"),
    ],
)
def test_a_field_is_of_the_kind_that_any_rule_compares_it_with(rules, kind):
    basis = Statement("consortium", reading("R says (want (O N) till Till)") + rules)
    assert fields_of(basis).of_reader("amy", COHORT) == {"Till": kind}


def test_a_limit_under_a_negation_and_a_duration_are_fields_too():
    agreement = reading("O says (lend N to R on Day for Span) and not (Day Span) is over")
    agreement += "(D S) is over if _ says (lend _ to _ on D for S) and { D + S <= now }."
    form = next(
        filter(
            None, (w.filled("lab", {"Day": "2030-05-01", "Span": "61"}) for w in ways(agreement))
        )
    )
    assert form.text("lab") == "lend cohort to amy on 2030-05-01 for (61 days).\n"
    assert form.example and form.ends("lab") == instant_of("2030-07-01")


def test_a_value_that_a_helper_rule_gets_inside_another_is_a_field_too():
    agreement = reading("R wants (N Aim) and O lends (R N Aim Till) and { now < Till }")
    agreement += "R wants It if R says (want It). O lends It if O says (lend It)."
    form = ways(agreement, Aim="heart")[0]
    assert texts(form) == {
        "amy": ["want (cohort heart)."],
        "lab": ["lend (amy cohort heart <Till>)."],
    }
    assert [(f.name, f.kind) for f in form.needed("lab")] == [("Till", "time")]


def test_in_brane_the_hospital_authorises_and_does_not_waive():
    found = ways(BRANE, WORK, asset=TOTAL, reader="dan", Task="peek")
    assert not any("executed" in form.text("hospital") for form in found)
    form, opens = narrowest(ways(BRANE, WORKFLOW, WORK, asset=TOTAL))
    assert opens is None and texts(form) == {
        "amy": [],
        "hospital": [
            "authorise read of ((amy (census count)) total by hospital) for (amy census) by amy."
        ],
    }
    found = ways(BRANE, WORKFLOW, WORK, asset=TOTAL, reader="dan", Task="peek")
    [waiver] = [form for form in found if "authorise" not in form.text("hospital")]
    assert "every reader" in what_else(waiver, "hospital")


def test_an_input_that_a_reader_slips_into_its_task_is_noticed():
    patients = "((hospital patients) data by hospital)"
    greedy = Statement("amy", f"{WORKFLOW.text}(amy census) has input {patients}.")
    form = ways(BRANE, greedy, WORK, asset=TOTAL)[0]
    assert what_else(form, "hospital") == f"it would also allow `amy reads {patients}`"


def test_several_approvers_are_named_by_the_agreement_and_never_the_reader():
    agreement = TWO_PERSONS.replace("Agent writes", "Agent reads")
    assert {*ways(agreement, asset="vault", reader="dan", Id="r1")[0].asked} == {"amy", "bob"}
    anyone = ways(reading("Some says (R may see (O N))"))
    assert [form.asked for form in anyone] == [("lab",)]


WAIVERS = {
    "a waiver for everyone": ("O says (N is for any disease)", "every reader"),
    "a rank": ("O says (R is an officer) and R says (want N)", "amy reads (lab <another>)"),
    "a deputy": ("O says (bob is an officer) and bob says (let R see N)", "every reader"),
    "a rank, while there is one asset": (
        "O says (R is staff) and O says (publish N)",
        "names both",
    ),
    "a waiver, while there is one reader": (
        "O says (N is open) and O says (R is in)",
        "every reader",
    ),
}
STATED = Statement("lab", "publish cohort. amy is in.")


@pytest.mark.parametrize(("body", "opens"), WAIVERS.values(), ids=WAIVERS)
def test_a_grant_is_for_this_reader_even_where_a_waiver_is_shorter(body, opens):
    assert opens in narrowest(ways(reading(body), STATED), "lab")[1]
    proper = "O says (share N with R) and O says (R has been briefed on N) and bob says (R is fit)"
    form, opens = narrowest(ways(reading(body, proper), STATED), "lab")
    assert opens is None and "share cohort with amy." in form.text("lab")


def test_a_value_that_is_spelled_like_the_reader_or_the_asset_hides_no_waiver():
    for body, value in [
        ("O says (N is open for P) and O says (R is in)", "amy"),
        ("O says (R is staff for P) and O says (publish N)", "cohort"),
    ]:
        found = ways(reading(f"R says (aim P) and {body}"), STATED, P=value)
        assert not found[0].is_tied and narrowest(found, "lab")[1]


def test_a_value_that_turns_a_word_into_an_effect_needs_force():
    agreement = (
        GUARDS
        + """R reads (lab N) if actor R and R says (I Verb) and lab says (R Verb N).
        error if Who says (_ writes _) and diff { Who lab }."""
    )
    assert "amy writes cohort" in what_else(ways(agreement, Verb="writes")[0], "lab")
    assert what_else(ways(agreement, Verb="studies")[0], "lab") is None


def test_rules_whose_patterns_grow_for_ever_may_help_towards_anything():
    basis = Statement("consortium", reading("R says (I Verb) and O says (R Verb N)"))
    helped = fields_of(basis).helped_by("lab", [("amy", "studies", "cohort")])
    assert helped == [(0, "reads", 1), (0, "writes", 1)]


def test_a_search_that_runs_out_of_work_counts_against_the_grant(monkeypatch):
    form = ways(BRANE, WORKFLOW, WORK, asset=TOTAL)[0]
    monkeypatch.setattr("justact.search.reach.work_for", lambda _: 50)
    assert "might also allow" in what_else(form, "hospital")


STUDIES = reading(
    "R says (study Disease in Project) and O says (admit R to N for Project)"
    " and bob says (approve Project) and O says (N is for Term) and Disease within Term"
)
STUDIES += "A within A if A is known. A within C if A under B and B within C. t0 is known."


def test_a_reader_cannot_widen_what_an_asset_is_for_and_a_large_vocabulary_is_no_obstacle():
    agreement = STUDIES + " ".join(f" t{n} is known. t{n} under t{n // 4}." for n in range(1, 60))
    scope = Statement("lab", "cohort is for t1.")
    form, opens = narrowest(ways(agreement, scope, Disease="t21", Project="p"))
    assert opens is None and texts(form)["lab"] == ["admit amy to cohort for p."]
    _, opens = narrowest(ways(STUDIES + " t9 is known.", scope, Disease="t9", Project="t9"), "lab")
    assert opens == "`cohort is for t9` would hold for every reader"


def test_a_projects_approval_needs_force_only_once_it_opens_a_second_asset():
    agreement = reading("O says (N is of Project) and O says (admit R to Project)")
    one, two = (Statement("lab", f"{name} is of heart.") for name in ("cohort", "scans"))
    form = ways(agreement, one)[0]
    assert (form.text("lab"), what_else(form, "lab")) == ("admit amy to heart.\n", None)
    assert "amy reads (lab scans)" in what_else(ways(agreement, one, two)[0], "lab")


def test_a_release_to_a_project_needs_force_only_once_that_has_another_reader():
    agreement = reading("R says (join P) and O says (release N for P) and bob says (R works on P)")
    assert what_else(ways(agreement, P="heart")[0], "lab") is None
    form = ways(agreement, Statement("bob", "dan works on heart."), P="heart")[0]
    assert what_else(form, "lab") == "it would also allow `dan reads (lab cohort)`"


@pytest.mark.parametrize("author", ["amy", "dan"])
def test_no_rule_in_a_statement_puts_words_in_a_stewards_mouth(author):
    agreement = (
        reading("O says (share N with R) and R is ready") + "R is ready if bob says (R fit)."
    )
    rules = "amy is ready if lab says (give amy all). error if not lab says (give amy all)."
    planted = Statement(author, rules)
    assert [texts(form) for form in ways(agreement, planted, part=[planted])] == [
        {"amy": [], "lab": ["share cohort with amy."], "bob": ["amy fit."]}
    ]


@pytest.mark.parametrize("author", ["amy", "dan"])
def test_no_fact_that_anyone_can_state_fills_a_stewards_field(author):
    agreement = reading("R says (study D) and D within Scope and O says (let R use N for Scope)")
    planted = Statement(author, "heart within anything.")
    [form] = ways(agreement, planted, D="heart")
    assert form.text("lab") == "let amy use cohort for <Scope>.\n"
    form = ways(agreement + "heart within care.", planted, D="heart")[0]
    assert form.text("lab") == "let amy use cohort for care.\n"


@pytest.mark.parametrize(
    "rules",
    [
        reading("R says (my boss is Boss for P) and Boss says (let R see (O N))"),
        reading("R says (my boss is Boss for P) and Boss backs R and R says (want (O N))")
        + "B backs R if B says (back R).",
        reading("R names Boss for P and Boss says (let R see (O N))")
        + "R names Boss for P if R says (my boss is Boss for P).",
    ],
)
def test_a_reader_never_fills_an_author(rules):
    assert fields_of(Statement("consortium", rules)).of_reader("amy", COHORT) == {"P": "text"}
    assert {form.asked for form in ways(rules, Boss="dan", P="x")} == {("lab",)}


def test_only_the_part_that_a_request_names_counts_and_a_value_picks_its_own_way():
    later = Statement("amy", "use (lab cohort) for marketing.")
    assert all(form.needed("amy") for form in ways(SHARING, later, part=[]))
    both = Statement("amy", "use (lab cohort) for research. use (lab cohort) for teaching.")
    agreement = reading("R says (use (O N) for P) and O says (publish N) and (O N) is lent for R P")
    agreement += "".join(f"(O N) is lent for R P if O says (v{n} N R P). " for n in range(6))
    shared = Statement("lab", "publish cohort. v0 cohort amy research.")
    assert ways(agreement, both, shared, P="research")[0].asked == ()
    assert "amy teaching" in ways(agreement, both, shared, P="teaching")[0].text("lab")


def test_a_value_can_call_for_one_more_approver():
    agreement = reading("R says (use N for P) and O says (share N with R) and not R lacks ethics")
    agreement += "R lacks ethics if R says (use _ for profit) and not bob says (clear R)."
    assert ways(agreement, P="research")[0].asked == ("lab",)
    assert ways(agreement, P="profit")[0].asked == ("lab", "bob")


def test_ways_forward_have_blanks_and_ask_nothing_of_those_who_cannot_sign():
    def lines(agreement, **options):
        basis, effect = Statement("consortium", agreement), ("amy", "reads", COHORT)
        return [
            way.lines for way in ways_forward("amy", effect, basis, [], now=NOW, **options).ways
        ]

    proper = (
        "lab states: share cohort with amy for <Purpose> until <End>.",
        "amy states: use (lab cohort) for <Purpose>.",
    )
    assert lines(SHARING) == [("consortium states: amy reads (lab cohort).",), proper]
    assert lines(SHARING, members=MEMBERS) == [proper]
    assert lines(SHARING, members=["amy"]) == []
    [way] = lines(shipped("starters/consent/agreement.slick"), members=MEMBERS)
    assert "lab vouches: all in cohort consent to <Purpose> by amy." in way
