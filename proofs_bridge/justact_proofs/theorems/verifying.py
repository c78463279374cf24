"""What `justact verify` may be trusted for."""

from collections.abc import Sequence

from justact.core.statements import Statement
from justact.search.claims import WORK, decide
from justact.slick.printer import show_policy
from justact_proofs.theorems.claims import implies
from justact_spec.runtime.messages import Action, Message, Slick
from justact_spec.slick import semantics
from justact_spec.slick.claims import true_of
from justact_spec.slick.syntax import Rule


def _breaks(slick: Slick, action: Action, claims: Sequence[Rule]) -> list[bool]:
    """For each claim, whether this is an action that it is about, and of which it is not true."""
    truths = semantics.eval(slick.extract(action.payload), slick.bounds, slick.now)
    counts = "error" not in truths and action.basis.author not in [m.author for m in action.extra]
    return [counts and not true_of(claim, truths, slick.now) for claim in claims]


def verify_is_sound(
    basis: Message, claims: Sequence[Rule], attacks: Sequence[tuple[Slick, Action]]
) -> bool:
    """No valid action breaks a claim that `verify` proves, and each counterexample breaks its own.

    The claims are verified in turn, so each may lean on those before it.
    """
    agreement = Statement(str(basis.author), show_policy(basis.contents))
    decisions = list(decide(claims, [agreement], work=WORK // 16))
    broken = [_breaks(slick, action, claims) for slick, action in attacks]
    sound = []
    for at, (claim, decision) in enumerate(zip(claims, decisions, strict=True)):
        if example := decision.example:
            extra = tuple(Message(each.author, each.contents) for each in example.action.extra)
            action = Action(example.action.actor, basis, extra)
            sound += _breaks(Slick(example.bounds, example.now), action, [claim])
        elif decision.holds:
            sound.append(not any(each[at] for each in broken))
        if decision.vacuous:
            never = [Rule("error", claim.body)]
            sound.append(not any(_breaks(slick, action, never)[0] for slick, action in attacks))
    return implies(any(each.holds for each in decisions), True) and all(sound)
