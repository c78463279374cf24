"""Values whose policies never derive for ever, and so can be evaluated under the default bounds."""

from hypothesis import strategies as st

from justact_proofs.strategies import comparisons, duties, systems
from justact_proofs.strategies import ledgers as _ledgers
from justact_proofs.strategies import messages as _messages
from justact_proofs.strategies import policies as _policies
from justact_spec.runtime import configs as _configs
from justact_spec.runtime.messages import Action, Message, Slick, reflect_actor
from justact_spec.runtime.updates import Update
from justact_spec.slick.semantics import gamma
from justact_spec.slick.syntax import Bounds, Policy, Rule


def ends(policy: Policy) -> bool:
    """Even if every negation holds. Then so does each part of it, at any moment."""
    return gamma(policy, lambda _: False, Bounds(60, 5, 20), hopeful=True) is not None


def rules() -> st.SearchStrategy[Rule]:
    """Safe and unsafe ones."""
    return _policies.safe_rules() | _policies.any_rules() | comparisons.comparing_rules()


def policies() -> st.SearchStrategy[Policy]:
    """Safe ones, with recursion, negation, checks and comparisons."""
    return (_policies.policies() | comparisons.comparing_policies()).filter(ends)


def messages() -> st.SearchStrategy[Message]:
    """By Amy, Bob and Dan, about effects, errors and each other's words."""
    return _messages.messages().filter(lambda message: ends(Slick().extract([message])))


def worlds() -> st.SearchStrategy[systems.World[Message]]:
    actors = [reflect_actor(agent) for agent in _messages.AGENTS]
    worlds = systems.worlds(messages(), Slick().author, Action)
    return worlds.filter(lambda world: ends(Slick().extract([*world.messages, *actors])))


def actions() -> st.SearchStrategy[_configs.ComposedAction[Message]]:
    """With up to two extras."""
    return worlds().flatmap(systems.actions_in)


def configs() -> st.SearchStrategy[_configs.Config[Message]]:
    """Reachable or not."""
    return worlds().flatmap(systems.configs)


def runs() -> st.SearchStrategy[tuple[Update[Message], ...]]:
    """Updates that mostly can happen one after another, from `initial`."""
    return worlds().flatmap(systems.chains)


def histories() -> st.SearchStrategy[_ledgers.History]:
    return _ledgers.histories() | duties.debts()


def ledgers() -> st.SearchStrategy[_ledgers.Ledger]:
    """Of either edition, with about 20 entries, of which some are flawed."""
    return histories().map(lambda history: history.ledgers[-1])
