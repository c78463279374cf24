"""Comparisons as users meet them: what they mean, how they are refused, and what time it is."""

import pickle
from datetime import UTC, datetime, timedelta, timezone
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import justact
from justact import InputError, Message, parse
from justact.core import payloads
from justact.core.statements import Action, Statement
from justact.slick import values
from justact.slick.engine import evaluate_parts
from justact.slick.printer import show_policy
from justact.slick.tokens import tokenize
from justact_proofs.strategies.comparisons import spellings
from justact_spec.slick import values as spec_values
from justact_spec.slick.semantics import model

NOON = datetime(2027, 6, 1, 12, tzinfo=UTC)
LEAVE = """
    Leave expired if Leave until End and { now >= End }.
    A reads d if actor A and Leave until _ and not Leave expired.
"""


def value_of_p(text):
    policy = parse(text)
    ours = justact.evaluate(policy, now=NOON)
    specs = model(policy, now=values.from_datetime(NOON))
    assert (ours.trues, ours.unknowns) == (specs.trues, specs.unknowns)
    return None if "p" in ours.unknowns else "p" in ours.trues


@pytest.mark.parametrize(
    ("left", "order", "right"),
    [
        ("9", "<", "10"),
        ("-10", "<", "-9"),
        ('"-0.5"', "<", "0"),
        ("010", "=", '"10.00"'),
        ("-0", "=", "0"),
        ('"0.1" + "0.2"', "=", '"0.3"'),
        ("9007199254740992", "<", "9007199254740993"),
        ("9" * 100, "<", f"{'9' * 100} + 1"),
        ("(1 week)", "=", "(6 day) + (24 hours)"),
        ('("1.5" minutes)', "=", "(90 seconds)"),
        ("2027-06-01", "<", "now"),
        ("now", "=", "2027-06-01T14:00+02:00"),
        ("now", "<", '"2027-06-01T12:00:00.000000001Z"'),
        ("2028-02-28 + (2 days)", "=", "2028-03-01"),
        ("(-1 day) + 2100-03-01", "=", "2100-02-28T00:00:00Z"),
        ("9999-12-31T23:59-23:59", "<", "9999-12-31 + (99999999999 weeks)"),
        ("0001-01-01T00:00+23:59", "<", "0001-01-01"),
    ],
)
def test_the_order_of_values(left, order, right):
    less = order == "<"
    for operator, holds in {"<": less, "<=": True, ">": False, ">=": not less}.items():
        assert value_of_p(f"p if {{ {left} {operator} {right} }}.") is holds


@pytest.mark.parametrize(
    "value", ["31-12-2027", "2027-02-30", "2027-12-31T10:00", "now", "20271231", "(1 year)"]
)
def test_a_mistyped_date_grants_nothing(value):
    assert value_of_p(f"until {value}. p if until End and {{ now < End }}.") is None
    assert value_of_p(f"until {value}. q if until End and {{ now >= End }}. p if not q.") is None


def test_an_unknown_comparison_yields_to_what_is_known():
    assert value_of_p("n x. p if n N and { N < 1 } and { 2 < 1 }.") is False
    assert value_of_p("n x. q. p if n N and { N < 1 } and not q.") is False
    assert value_of_p("n x. n 0. p if n N and { N < 1 }.") is True
    assert value_of_p("n x. p if p and n N and { N < 1 }.") is False


def test_what_an_unknown_comparison_might_give_counts_towards_the_bound():
    endless = "n {}. f a. f (X a) if f X and n N and {{ N < 1 }}."
    assert justact.evaluate(parse(endless.format(2))).valid
    assert justact.evaluate(parse(endless.format("x"))).bound_exceeded


def test_outside_a_comparison_its_words_are_constants():
    text = "now. a < b. 1 + 1 >= now. p if now, a < b, same { < < } diff { now + } !same { 1 01 }."
    assert value_of_p(text) is True
    assert not values.compares(parse(text))
    assert {"operator", "now"}.isdisjoint(token.kind for token in tokenize(text))
    kinds = [token.kind for token in tokenize("p if { now + (1 now) < X }")]
    assert kinds[3:10] == ["now", "operator", "(", "constant", "constant", ")", "operator"]


def test_a_comparison_prints_as_it_is_read():
    text = 'p if n N and { now <= N + ("2.5" days) }.\n'
    assert show_policy(parse('p :- n N{now <=\nN +("2.5" days)}.')) == text


@pytest.mark.parametrize(
    ("condition", "at", "says"),
    [
        ("{ N < (1 year) }", "(1", "Count days"),
        ("{ N < (N months) }", "(N", "Count days"),
        ("{ N < 2027-12-31T10:00 }", "2027", "needs a zone"),
        ("{ N < 31-12-2027 }", "31", "year first"),
        ("{ 2027-02-30 < N }", "2027", "no such day"),
        (f"{{ N < {'1' * 101} }}", "11", "100 digits"),
        ('{ "now" < N }', '"now"', "bare word `now`"),
        ("{ now < 5 }", "5", "an instant cannot be compared with a number"),
        ("{ N < now + now }", "now }", "cannot be added"),
        ("{ N < (N + 1) }", "(N", "without parentheses"),
        ("not { N < 3 }", "not", "write `>=` for `<`"),
        ("!{ N >= 3 }", "!", "write `<` for `>=`"),
        ("{ N < 2.5 }", ".5", "quote"),
        ("{ N<3 }", "}", "spaces around it"),
        ("{ N = 3 }", "=", "`<=` and `>=` together"),
        ("{ N - 1 < 3 }", "-", "To subtract"),
        ("{ N + 1 + 1 < 3 }", "+ 1 <", "two joined by `+`"),
        ("{ 1 < N < 3 }", "< 3", "one comparison at a time"),
        ("{ N < 30 days }", "days", "needs parentheses"),
        ("{ N < _ }", "_", "wildcard"),
        ("{ N < Most }", "Most", "not bound"),
        ("{ }", "}", "expected a value"),
    ],
)
def test_a_slip_in_a_comparison_is_refused_with_a_hint(condition, at, says):
    start = "p if q N, "
    with pytest.raises(InputError) as caught:
        parse(f"{start}{condition}.")
    assert caught.value.place.column == len(start) + condition.index(at) + 1
    assert says in str(caught.value)


@settings(max_examples=400, deadline=None, derandomize=True)
@given(spellings())
def test_values_are_read_as_the_spec_reads_them(fact):
    ours, specs = values.value_of(fact), spec_values.value_of(fact)
    read = ours and (spec_values.Kind(ours.kind.split()[1]), Fraction(ours.amount, values.ONE))
    assert read == specs
    if ours:
        assert values.value_of(values.as_fact(ours)) in (ours, None)


@settings(deadline=None, derandomize=True)
@given(st.datetimes(timezones=st.just(UTC)), st.integers(0, 999))
def test_an_instant_is_shown_so_that_it_reads_back(when, nanoseconds):
    instant = values.from_datetime(when) + nanoseconds
    assert values.parse_instant(values.show_instant(instant)) == instant
    assert values.to_datetime(instant) == when


def test_values_as_text():
    assert values.show_instant(0) == "1970-01-01"
    assert values.show_instant(values.parse_instant("9999-12-31") + 86_400 * 10**9) == "10000-01-01"
    assert values.to_datetime(10**30).year == 9999
    for text in ("1.5 minutes", '("1.5" minute)', "(90 seconds)"):
        assert values.parse_duration(text) == 90 * 10**9
    for fact in ("-2.5", "100", "0", ("36", "hours"), ("1", "day"), ("0.5", "seconds")):
        assert values.as_fact(values.value_of(fact)) == fact
    for text in ("", "()", '"', "30", "1 year", "\x1b[2J"):
        for read in (values.parse_instant, values.parse_duration):
            with pytest.raises(InputError, match=r"^--at: `[ -~]*` is not a"):
                read(text, "--at")


def test_python_takes_an_aware_time_or_the_clock():
    basis, leave = Message("c", LEAVE), Message("lab", "leave until 2027-06-01T12:00Z.")
    east = NOON.astimezone(timezone(timedelta(hours=9)))
    assert justact.check("amy", basis, [leave], now=east - timedelta(microseconds=1)).effects
    assert not justact.check("amy", basis, [leave], now=east).effects
    policy = parse("p if { now > 2020-01-01 } { now < 9999-01-01 }.")
    assert justact.evaluate(policy).trues == {"p"}
    assert evaluate_parts([policy]).unknowns == {"p"}
    for bad in (NOON.replace(tzinfo=None), NOON.date(), "2027-06-01", 0):
        with pytest.raises(InputError, match="time zone"):
            justact.evaluate(policy, now=bad)
        with pytest.raises(InputError, match="time zone"):
            justact.check("amy", basis, now=bad)


def test_a_model_is_still_four_fields():
    meaning = justact.evaluate(parse("n x. p if n N and { N < 1 }."))
    assert meaning == ({("n", "x")}, {"p"}, False, True)
    assert pickle.loads(pickle.dumps(meaning)).unknown_comparisons == meaning.unknown_comparisons


def test_only_a_payload_with_now_is_evaluated_again_at_another_time():
    counted = Action("amy", Statement("c", "A reads d if actor A and { 1 < 2 }. now."))
    assert (counted.basis.compares, counted.timed) == (True, False)
    assert payloads.assess(counted, now=1) is payloads.assess(counted, now=2)
    ending = Action("amy", Statement("c", "leave until 1970-01-02."), (Statement("lab", LEAVE),))
    day = 86_400 * 10**9
    for now in (day - 1, day, 0, None, day - 1, day):
        assert bool(payloads.assess(ending, now=now).effects) == (now in (0, day - 1))


def test_the_commands_say_when_they_use_the_clock(cli, tmp_path):
    (file := tmp_path / "p").write_text(f"{LEAVE} leave until 2020-01-01. error if _ expired.")
    for command in (["eval", file], ["check", "--actor", "amy", "--basis", f"c={file}"]):
        by_clock, earlier = cli(*command), cli(*command, "--now", "2019-12-31T23:59:59.5Z")
        assert (by_clock.code, earlier.code) == (1, 0)
        assert "by the clock" in by_clock.err
        assert "by the clock" not in earlier.err
        refused = cli(*command, "--json", "--now", "2019-12-31T23:59")
        assert refused.code == 2
        assert "needs a zone" in refused.json["error"]
    file.write_text("now. p if { 1 < 2 }.")
    assert cli("eval", file).err == ""


def test_the_commands_warn_with_the_value(cli, tmp_path):
    (file := tmp_path / "p").write_text(
        "a until 31-12-2027. b until never. a is leave."
        " p if L until End and { now < End } and L is leave."
    )
    for command in (["eval", file], ["check", "--actor", "amy", "--basis", f"c={file}"]):
        outcome = cli(*command, "--json", "--now", "2027-01-01")
        assert "p" in outcome.json["unknowns"]
        assert "{ now < 31-12-2027 }: 31-12-2027 is not a number" in outcome.err
        assert "never" not in outcome.err
