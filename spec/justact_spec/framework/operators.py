"""The two computations that a running system owes its agents.

The other modules say what permission and effects *are*. A system must also compute them. Neither
computation needs all statements or all actions, which is why agents can work from partial views.
In Python a *decision* of a proposition is a bool that equals it.

Theorems: `enum_effects_of`, `dec_permitted`.
"""

from collections.abc import Collection
from typing import Protocol, TypeVar

from justact_spec.framework.effects import Effect
from justact_spec.framework.ontology import Action, Config, M_contra

F_co = TypeVar("F_co", covariant=True)


class Operators(Protocol[M_contra, F_co]):
    """What an implementation supplies. The theorems of the same names hold it to the spec.

    Paper: Definition 3.21. Here a decision is a bool, and carries no proof.
    """

    def enum_effects_of(self, action: Action[M_contra], /) -> Collection[Effect[F_co]]:
        """Exactly the effects for which `effect_of` holds, so that affectors can carry them out.

        Paper: Parameter 3.1.
        """

    def dec_permitted(self, config: Config[M_contra], action: Action[M_contra], /) -> bool:
        """Whether `permitted` holds of an enacted action, with one answer for every auditor.

        Paper: Parameter 3.2.
        """
