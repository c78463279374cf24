"""Slick messages and actions by several authors, about effects, errors and each other's words."""

from hypothesis import strategies as st

from justact_proofs.strategies.policies import policies
from justact_spec.runtime.messages import Action, Message
from justact_spec.slick.syntax import Fact, Holds, Literal, Policy, Rule, Var

AGENTS = ("amy", "bob", "dan")
EFFECTS: tuple[Fact, ...] = (
    ("amy", "reads", "data"),
    ("bob", "writes", "data"),
    ("dan", "reads", ("data", "a")),
)
NEAR_EFFECTS: tuple[Fact, ...] = (("amy", "reads"), ("amy", "reads", "data", "a"), "reads")
TOPICS: tuple[Fact, ...] = (
    "a",
    *EFFECTS,
    "error",
    ("error", "a"),
    ("actor", "amy"),
    ("amy", "says", "a"),
    ("bob", "says", EFFECTS[0]),
    *NEAR_EFFECTS,
)


def _when(head: Fact, positive: bool, condition: Fact) -> Rule:
    return Rule(head, (Literal(positive, Holds(condition)),))


# Few enough that two authors often state the very same rules.
_STOCK: tuple[Policy, ...] = (
    (Rule(EFFECTS[0]),),
    (Rule("a"),),
    (Rule(EFFECTS[1]), _when(EFFECTS[0], True, ("amy", "says", "a"))),
    (Rule((Var("X"), "reads", "data"), (Literal(True, Holds(("actor", Var("X")))),)),),
    (_when("error", True, ("actor", "dan")),),
    (_when("error", False, "error"), _when(EFFECTS[0], False, EFFECTS[0])),
    (_when("error", False, ("amy", "says", "a")),),
    (),
)


def agents() -> st.SearchStrategy[str]:
    return st.sampled_from(AGENTS)


def contents(max_rules: int = 3) -> st.SearchStrategy[Policy]:
    """What one message says. Evaluate it under `SMALL_BOUNDS` or less."""
    return st.one_of(st.sampled_from(_STOCK), policies(TOPICS, max_rules))


def messages(max_rules: int = 3) -> st.SearchStrategy[Message]:
    return st.builds(Message, agents(), contents(max_rules))


def actions(max_extra: int = 3) -> st.SearchStrategy[Action]:
    """Actions by themselves. For ones that fit a configuration, see `systems.World`."""
    extra = st.lists(messages(), max_size=max_extra).map(tuple)
    return st.builds(Action, agents(), messages(), extra)
