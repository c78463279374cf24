"""What JustAct means. Slow and obvious, to be read as documentation.

Organisations that share no policy store still need to agree on who may touch which data.
In JustAct, *agents* state *messages*, and each message carries a *policy*. Some messages are
*agreed*. To do anything, an agent enacts an *action*: one agreed message, bundled with any stated
ones that it finds useful. The policies in the bundle, taken together, say whether the action is
valid and which effects it has. So whoever sees the action reaches the same verdict.

## One action

A consortium agrees that an actor reads the scans, but only with the lab's trust. Its last rule
keeps anyone from putting words in the lab's mouth. The lab trusts Amy.

    >>> from justact_spec.framework.permission import permitted
    >>> from justact_spec.runtime.configs import Config, Enact, permitted_to_enact, reconfigure
    >>> from justact_spec.runtime.messages import Action, Message, Slick, effects
    >>> from justact_spec.slick.reader import read
    >>> slick = Slick()
    >>> agreement = Message("consortium", read('''
    ...     Reader reads scans if actor Reader.
    ...     error if Reader reads scans and not lab says (Reader is trusted).
    ...     error if Anyone says (Other says Fact).
    ... '''))
    >>> trust = Message("lab", read("amy is trusted."))
    >>> config = Config(explicit=(agreement, trust), agreed=(agreement,))

Amy takes the agreement as her *basis*, and carries the lab's statement as an *extra*. It does
nothing for Bob: his policy makes `error` true, and so is invalid.

    >>> action = Action("amy", agreement, (trust,))
    >>> permitted_to_enact(slick, config, action)
    True
    >>> [fact for affector, fact in effects(slick, action)]
    [('amy', 'reads', 'scans')]
    >>> permitted_to_enact(slick, config, Action("bob", agreement, (trust,)))
    False

## Three things to know

**The real verdict is `permitted_to_enact`.** The paper's `permitted` assumes that nobody can forge
a message, and takes all that an enacted action carries as stated. So a forgery fools it.

    >>> forged = Action("bob", agreement, (Message("lab", read("bob is trusted.")),))
    >>> permitted(slick, reconfigure(config, Enact(forged)), forged)
    True
    >>> permitted_to_enact(slick, config, forged)
    False

**An unknown `error` leaves a policy valid.** A fact that depends on its own negation is neither
true nor false, but *unknown*. Bob can make the lab's trust unknown, and `error` with it.

    >>> fog = Message("bob", read("lab says (bob is trusted) if not lab says (bob is trusted)."))
    >>> config = Config(explicit=(agreement, fog), agreed=(agreement,))
    >>> permitted_to_enact(slick, config, Action("bob", agreement, (fog,)))
    True

An unknown fact is no effect either. So grant on a condition, and do not forbid on its absence.

    >>> better = Message("consortium", read('''
    ...     Reader reads scans if actor Reader and lab says (Reader is trusted).
    ...     error if Anyone says (Other says Fact).
    ... '''))
    >>> effects(slick, Action("bob", better, (fog,)))
    frozenset()

**Undecided is not a third verdict.** Each definition here answers yes or no, even for a policy that
derives too much: that one is invalid. A running system may fail to find the answer, because its
engine reaches a limit on its work, or because no trace shows the action. It then says *undecided*.
An undecided action opens nothing under `enforce`, and nobody is blamed for it.

## How to read on

1. `framework`: permission and effects, for any policy language.
2. `slick`: one policy language.
3. `runtime`: how statements, actions and agreements come about, for exchanging data.
4. `ledger`: signatures, members, withdrawal and time, which decide who gets in.

The first three follow sections 3 to 5 of "JustAct" by Esterhuyse, Müller and van Binsbergen. What
comes from there has a line such as *Paper: Definition 3.4*, which also says where it departs from
the print. All else is this project's own. `docs/paper.md` leads from each number to the code.

Each module names the theorems about it. A *contract* on a definition states a law that follows
from it. The corners are in each package's `examples`. Run `make watch` and change a definition, to
see one of these fail.
"""

# crosshair: analysis_kind=icontract per_condition_timeout=5

import sys

# Only an analysis loads the first. A theorem's harness is spared the contracts, which slow it.
if "crosshair.core_and_libs" in sys.modules and "justact_proofs.symbolic" not in sys.modules:
    from justact_spec import _samples

    _samples.register()
