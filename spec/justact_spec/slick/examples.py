"""Slick at its edges. Each example is true."""

from justact_spec._contracts import ensure
from justact_spec.slick.characters import MAX_NAME, is_name, normal
from justact_spec.slick.claims import true_of
from justact_spec.slick.comparisons import timed
from justact_spec.slick.deadlines import demand, due, erasure
from justact_spec.slick.reader import read, sentences
from justact_spec.slick.reflection import safe_reflect_author
from justact_spec.slick.safety import safe, safe_fact
from justact_spec.slick.semantics import EXCEEDED, model, truth, valid
from justact_spec.slick.syntax import Bounds, Compare, Fact, Literal, Now, Policy, Rule
from justact_spec.slick.values import MAX_DIGITS, Moment, add, value_of

SECOND = 10**9


def rules(text: str) -> Policy:
    """Safe or not."""
    parsed = sentences(text)
    if parsed is None:
        raise ValueError(f"this is not Slick: {text}")
    return tuple([Rule(head, body) for heads, body in parsed for head in heads])


def value(text: str, now: Moment = None) -> bool | None:
    """Whether the policy makes `p` true or false. `None` is unknown."""
    meaning = model(rules(text), now=now)
    return None if "p" in meaning.unknowns else "p" in meaning.trues


def holding(*conditions: str) -> list[bool | None]:
    """The value of each condition by itself."""
    return [value(f"p if {condition}.") for condition in conditions]


@ensure(lambda result: result)
def one_positive_condition_binds_a_variable() -> bool:
    return all(map(safe, rules("X Y if a X and b Y. p if X and _ and not X and same { X _ }.")))


@ensure(lambda result: result)
def neither_negation_nor_a_check_binds_a_variable() -> bool:
    unsafe = "X. X Y if X. p if not X. X if same { X a }. p if diff { X a }. p if { X < 1 }."
    return not any(map(safe, rules(unsafe)))


@ensure(lambda result: result)
def nothing_gives_a_wildcard_a_value() -> bool:
    return not any(map(safe, rules("_ if a. p if not a _. p if { _ < 1 }.")))


@ensure(lambda result: result)
def no_comparison_is_negated() -> bool:
    return not safe(Rule("p", (Literal(False, Compare(("1",), "<", ("2",))),)))


@ensure(lambda result: result)
def a_fact_and_its_twin_are_rules() -> bool:
    return (safe_reflect_author(safe_fact("p"), "amy"),) == rules("amy says p.")


@ensure(lambda result: result)
def a_variable_has_one_value_throughout_a_rule() -> bool:
    return value("a a. p if X X.") is True and value("a b. p if X X.") is False


@ensure(lambda result: result)
def a_wildcard_matches_something_else_each_time() -> bool:
    return value("a (b c). p if _ _.") is True


@ensure(lambda result: result)
def a_pattern_matches_only_a_fact_of_its_own_shape() -> bool:
    misfits = ["a b c. p if X Y.", "ab. p if X Y.", "a b. p if ab.", "a b. p if a c."]
    return all([value(text) is False for text in misfits])


@ensure(lambda result: result)
def same_asks_every_position() -> bool:
    checks = ["same { (a b) (a b) }", "same { (a b) (a c) }", "same { (a b) (a b c) }"]
    return holding(*checks) == [True, False, False]


@ensure(lambda result: result)
def diff_asks_for_one_position() -> bool:
    checks = ["diff { (a b) (a b) }", "diff { (a b) (a c) }", "diff { (a b) (a b c) }"]
    return holding(*checks) == [False, True, True]


@ensure(lambda result: result)
def a_word_is_not_its_letters() -> bool:
    pairs = ["{ ab (a b) }", "{ (a b) ab }"]
    return all(holding(*[f"diff {pair} and not same {pair}" for pair in pairs]))


@ensure(lambda result: result)
def a_wildcard_is_both_the_same_and_different() -> bool:
    pairs = ["{ _ a }", "{ a _ }", "{ _ _ }", "{ (a _) (a b) }", "{ (a b) _ }"]
    return all(holding(*[f"same {pair} and diff {pair}" for pair in pairs]))


@ensure(lambda result: result)
def with_three_atoms_diff_is_not_the_opposite_of_same() -> bool:
    checks = ["diff { a b a }", "same { a a b }", "diff { a b c }", "same { a a a }"]
    return holding(*checks) == [False, False, True, True]


@ensure(lambda result: result)
def it_takes_two_atoms_to_fail_a_check() -> bool:
    return all(holding("same { }", "same { a }", "diff { a }"))


@ensure(lambda result: result)
def one_failed_condition_stops_a_rule() -> bool:
    bodies = ["a and b", "not a and not b", "a = a and a = b", "{ 1 < 2 } and { 2 < 1 }"]
    return all([value(f"a. p if {body}.") is False for body in bodies])


@ensure(lambda result: result)
def each_operator_at_below_and_above_equality() -> bool:
    truths = {"<": [1, 0, 0], "<=": [1, 1, 0], ">": [0, 0, 1], ">=": [0, 1, 1]}
    return truths == {op: holding(*[f"{{ {n} {op} 02 }}" for n in "123"]) for op in truths}


@ensure(lambda result: result)
def only_values_of_one_kind_compare() -> bool:
    unlike = ["{ 1 < (1 day) }", "{ soon < 1 }", "{ 1 < soon }", "{ 2027-02-29 < 2028-01-01 }"]
    return holding(*unlike) == [None] * 4


@ensure(lambda result: result)
def a_number_has_only_so_many_digits() -> bool:
    return value_of("9" * MAX_DIGITS) is not None and value_of("9" * MAX_DIGITS + "9") is None


@ensure(lambda result: result)
def a_duration_is_a_number_of_a_fixed_unit() -> bool:
    misspelt = [value_of(("1", "year")), value_of(("one", "day"))]
    return value_of(("7", "days")) == value_of(("1", "week")) is not None and not any(misspelt)


@ensure(lambda result: result)
def a_zone_says_how_far_its_clocks_are_ahead() -> bool:
    spellings = ["2027-01-01", "2027-01-01T01:30+01:30", "2026-12-31T22:30:00.0-0130"]
    return len({value_of(each) for each in spellings}) == 1


@ensure(lambda result: result)
def an_instant_may_have_a_part_of_a_second() -> bool:
    return due("1970-01-01T00:00:01.5Z", 0) == 3 * SECOND // 2


@ensure(lambda result: result)
def only_some_values_have_a_sum() -> bool:
    day, date, one = value_of(("1", "day")), value_of("2027-01-01"), value_of("1")
    senseless = [add(date, date), add(one, day), add(one, None), add(None, one)]
    sums = [add(date, day), add(one, one)]
    return sums == [value_of("2027-01-02"), value_of("2")] and not any(senseless)


@ensure(lambda result: result)
def now_is_exact_and_unknown_unless_given() -> bool:
    moments = [SECOND - 1, SECOND, None]
    ending = "p if { now < 1970-01-01 + (1 second) }."
    return [value(ending, now) for now in moments] == [True, False, None]


@ensure(lambda result: result)
def one_now_in_one_comparison_makes_a_policy_timed() -> bool:
    timeless = "now. p if now and { 1 < 2 }."
    return timed(rules(timeless + "q if { 1970-01-01 < now }.")) and not timed(rules(timeless))


@ensure(lambda result: result)
def now_is_no_atom() -> bool:
    return Compare((Now(),), "<", ("now",)).atoms == ("now",)


@ensure(lambda result: result)
def a_fact_that_denies_itself_is_unknown() -> bool:
    return value("p if not p.") is None and value("p if p.") is False


@ensure(lambda result: result)
def negations_are_settled_one_after_another() -> bool:
    return value("a. b if not a. c if not b. d if not c. p if not d.") is True


@ensure(lambda result: result)
def only_a_true_error_makes_a_policy_invalid() -> bool:
    return valid(rules("error if not error.")) and not valid(rules("error if not fine."))


@ensure(lambda result: result)
def each_bound_is_inclusive() -> bool:
    policy, exact = rules("a. a (b c)."), Bounds(facts=2, depth=2, leaves=3)
    tighter = [Bounds(1, 2, 3), Bounds(2, 1, 3), Bounds(2, 2, 2)]
    is_within = truth(policy, "a", exact) and not model(policy, exact).bound_exceeded
    return is_within and all([model(policy, each) == EXCEEDED for each in tighter])


@ensure(lambda result: result)
def the_bound_counts_facts_that_end_up_false() -> bool:
    return model(rules("a if not b. c if not a."), Bounds(facts=1)) == EXCEEDED


@ensure(lambda result: result)
def a_deadline_is_an_instant_or_a_duration() -> bool:
    return [due("1970-01-01T00:00:02Z", 5), due(("2", "seconds"), 5)] == [
        2 * SECOND,
        2 * SECOND + 5,
    ]


@ensure(lambda result: result)
def anything_else_is_due_at_once() -> bool:
    return due("soon", 5) == due("30", 5) == 5


@ensure(lambda result: result)
def a_duty_has_one_spelling() -> bool:
    must: Fact = ("amy", "must", erasure(("amy", "reads", "scans")), "by", "soon")
    return demand(must, 5) == ("amy", ("erase", "scans"), 5) and demand(must[:3], 5) is None


@ensure(lambda result: result)
def comments_nest_and_stop_at_quotes() -> bool:
    text = 'a. /* b. /* c. */ // d. */e */. // f. /*\n"g // /* h"./**/'
    return read(text) == (Rule("a"), Rule(("e", "*/")), Rule("g // /* h"))


@ensure(lambda result: result)
def a_capital_makes_a_variable_unless_it_is_quoted() -> bool:
    return [read(text) for text in ("Amy.", "_Amy.", '"Amy".')] == [None, None, (Rule("Amy"),)]


@ensure(lambda result: result)
def a_capital_from_after_unicode_14_makes_no_variable() -> bool:
    return [read(text) for text in ("\ua7cb.", "\xc9.", "__.")] == [
        (Rule("\ua7cb"),),
        None,
        (Rule("__"),),
    ]


@ensure(lambda result: result)
def any_white_space_parts_words_outside_quotes() -> bool:
    return read('a\u3000"b\u3000c".') == (Rule(("a", "b\u3000c")),)


@ensure(lambda result: result)
def an_accent_from_after_unicode_14_stays_where_it_is() -> bool:
    return normal("e\u0301 e\U00010efd\u0301") == "\xe9 e\U00010efd\u0301"


@ensure(lambda result: result)
def a_name_is_what_a_policy_can_quote() -> bool:
    good = ["a", "St Antonius", "\U0002ebf0", "a" * MAX_NAME]
    bad = ["", "a" * (MAX_NAME + 1), 'a"', "a\u200b", "a\u0378", " a", "a ", "e\u0301"]
    return all([is_name(text) for text in good]) and not any([is_name(text) for text in bad])


@ensure(lambda result: result)
def one_bad_sentence_spoils_a_text() -> bool:
    flaws = ["b", "X.", "b if { 1 < 2 } and { now < tomorrow }.", "b if X and { (X X X) < 1 }."]
    return all([read(f"a. {flaw}") is None for flaw in flaws])


@ensure(lambda result: result)
def a_comparison_is_read_if_some_values_decide_it() -> bool:
    text = "p if X Y and { X < now } and { (X Y) < (1 day) } and { 10 < 20 }."
    return read(text) == rules(text)


def claimed(text: str) -> list[bool]:
    """Whether each claim is true of a policy in which `b has y` is unknown."""
    truths = model(rules("a is 1. b is 2. a has x. b has y if not b has y.")).trues
    return [true_of(claim, truths, SECOND) for claim in rules(text)]


@ensure(lambda result: result)
def a_claim_needs_some_head_for_each_instance() -> bool:
    return claimed("X has _ if X is 1. X has _ if X is _. error if c is _.") == [True, False, True]


@ensure(lambda result: result)
def only_a_true_fact_excuses_a_claim() -> bool:
    return claimed("error if X is 1 and not X has _ and not p. error if not b has y.") == [
        True,
        False,
    ]


@ensure(lambda result: result)
def a_claim_asks_nothing_unless_its_comparisons_are_true() -> bool:
    text = "error if a has X and { X < 1 } and { 1 < 2 }. error if { now > 1970-01-01 }."
    return claimed(text) == [True, False]
