"""The searches on rules of every shape: variable heads, wildcards, checks and divergence."""

from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from justact.core.payloads import payload_model
from justact.core.statements import Action, Statement
from justact.search.justify import justify
from justact.search.probe import probe
from justact.slick.printer import show_atom, show_policy, sorted_facts
from justact_proofs.strategies.policies import policies
from justact_spec.slick.syntax import Bounds
from tests.search.cases import subsets

BOUNDS = Bounds(facts=80, depth=6, leaves=24)
repeatable = settings(
    max_examples=100, deadline=None, derandomize=True, suppress_health_check=list(HealthCheck)
)


@st.composite
def systems(draw):
    """A basis, and statements by `a`, `b` and `c`: the names that the rules use as constants."""
    groups = [[] for _ in range(5)]
    for rule in draw(policies(max_rules=14)):
        groups[draw(st.integers(0, 4))].append(rule)
    return [Statement(by, show_policy(rules)) for by, rules in zip("cbbca", groups, strict=True)]


def truths(basis, extra):
    model = payload_model(Action("a", basis, tuple(extra)), BOUNDS)
    return model.trues if model.valid else frozenset()


@repeatable
@given(systems())
def test_justify_agrees_with_brute_force(system):
    basis, *view = system
    reached = {frozenset(extra): truths(basis, extra) for extra in subsets(view)}
    everything = payload_model(Action("a", basis, tuple(view)), BOUNDS)
    for fact in sorted_facts(everything.trues.union(everything.unknowns, *reached.values()))[::3]:
        answers = [extra for extra, facts in reached.items() if fact in facts]
        result = justify("a", fact, [basis], view, BOUNDS)
        assert result.found is bool(answers)
        if answers:
            chosen = frozenset(result.action.extra)
            assert chosen in answers and not any(other < chosen for other in answers)


@repeatable
@given(systems())
def test_probe_never_denies_what_the_actors_rules_achieve(system):
    basis, *view, own = system
    unaided = frozenset().union(*(truths(basis, extra) for extra in subsets(view)))
    aided = frozenset().union(*(truths(basis, [*extra, own]) for extra in subsets(view)))
    for fact in sorted_facts(aided - unaided):
        # Without these guards, to state the fact itself would always do.
        guards = f"error if a says ({show_atom(fact)}). error if _ says (_ says _)."
        guarded = Statement("c", basis.text + guards)
        if any(fact in truths(guarded, [*extra, own]) for extra in subsets(view)):
            result = probe("a", fact, guarded, view, BOUNDS)
            assert result.found is not False
            assert not result.found or fact in truths(guarded, result.action.extra)
