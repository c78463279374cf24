"""What the framework needs of a language and its actions, beyond their types.

The theorems assume only the first two laws. A language that fails another still has every theorem,
but they say nothing there: all is permitted, or nothing, or some messages are ignored.
"""

from collections.abc import Callable, Sequence
from copy import deepcopy
from dataclasses import dataclass
from typing import Any

from justact_proofs.properties.checks import Check, Counterexample, Tally
from justact_spec.framework.effects import Effect
from justact_spec.framework.ontology import F, Language, M, P
from justact_spec.runtime.configs import ComposedAction, chosen

_PATIENCE = 500
"""The search for a witness ends at the first, so room to spare costs nothing."""


def _meaning(
    language: Language[M, P, F], messages: Sequence[M], candidates: Sequence[Effect[F]]
) -> list[bool]:
    policy = language.extract(messages)
    return [language.valid(policy), *[language.truth(policy, fact) for _, fact in candidates]]


def language_is_static(
    language: Language[M, P, F], action: ComposedAction[M], candidates: Sequence[Effect[F]]
) -> bool:
    """Equal messages get the same answers, whoever asks and however often."""

    def answers(payload: Sequence[M]) -> list[object]:
        affected = [language.affects(*effect) for effect in candidates]
        return [*_meaning(language, payload, candidates), *map(language.author, payload), *affected]

    copied = deepcopy(action.payload)
    again = copied if copied == action.payload else action.payload
    return answers(action.payload) == answers(again) == answers(action.payload)


def actions_carry_what_was_chosen(
    compose: Callable[..., ComposedAction[M]], actor: Any, message: M, extra: tuple[M, ...]
) -> bool:
    """An action keeps its actor, its basis and its extras, and its payload holds those messages."""
    action = compose(actor, message, extra)
    picked, kept = (message, *extra), chosen(action)
    same = all([m in kept for m in picked]) and all([m in picked for m in kept])
    carried = all([m in action.payload for m in picked])
    return (action.actor, action.basis) == (actor, message) and same and carried


def authors_differ(language: Language[M, P, F], action: ComposedAction[M]) -> bool:
    """Two messages have different authors. Otherwise one agent could state anything."""
    return any([language.author(m) != language.author(action.basis) for m in action.extra])


def truth_depends_on_the_policy(
    language: Language[M, P, F],
    action: ComposedAction[M],
    other: ComposedAction[M],
    candidates: Sequence[Effect[F]],
) -> bool:
    """A fact is true in one payload and not in another. Otherwise all actions do the same."""
    one, two = [_meaning(language, each.payload, candidates)[1:] for each in (action, other)]
    return one != two


def validity_depends_on_the_policy(
    language: Language[M, P, F], action: ComposedAction[M], other: ComposedAction[M]
) -> bool:
    """One payload is valid and another is not. Otherwise an agreement forbids nothing, or all."""
    one, two = [language.valid(language.extract(each.payload)) for each in (action, other)]
    return one != two


def effects_have_their_affectors(
    language: Language[M, P, F], candidates: Sequence[Effect[F]], actor: Any
) -> bool:
    """A fact affects one agent and not another. Otherwise an effect is nobody's, or everybody's."""
    return any([language.affects(*e) and not language.affects(actor, e[1]) for e in candidates])


def the_basis_counts(
    language: Language[M, P, F],
    compose: Callable[..., ComposedAction[M]],
    action: ComposedAction[M],
    message: M,
    candidates: Sequence[Effect[F]],
) -> bool:
    """Another basis changes what an action with extras means. Otherwise agreements bind nobody."""
    other = compose(action.actor, message, tuple(action.extra))
    one, two = [_meaning(language, each.payload, candidates) for each in (action, other)]
    return len(action.extra) > 0 and one != two


def every_extra_counts(
    language: Language[M, P, F],
    compose: Callable[..., ComposedAction[M]],
    action: ComposedAction[M],
    message: M,
    candidates: Sequence[Effect[F]],
) -> bool:
    """One more extra changes what an action with extras means. Otherwise statements are ignored."""
    other = compose(action.actor, action.basis, (*action.extra, message))
    one, two = [_meaning(language, each.payload, candidates) for each in (action, other)]
    return len(action.extra) > 0 and one != two


ALWAYS = (language_is_static, actions_carry_what_was_chosen)
SOMETIMES = (
    authors_differ,
    truth_depends_on_the_policy,
    validity_depends_on_the_policy,
    effects_have_their_affectors,
    the_basis_counts,
    every_extra_counts,
)


@dataclass(frozen=True)
class Witness(Check):
    """A law that has to hold of some case."""

    def fails_on(self, tally: Tally, case: Any) -> bool:
        return not super().fails_on(tally, case)

    def __call__(self, examples: int = 200, seed: int = 0, *, shrink: bool = True) -> Tally:
        tally = Tally()
        try:
            self.search(tally, max(examples, _PATIENCE), seed, shrink=False)
        except Counterexample:
            return tally
        raise AssertionError(f"{self} holds in none of {tally.cases} cases: {self.claim}")
