"""What a search gives. It loads no solver, so `api/` may import it at once."""

from dataclasses import dataclass, field

from justact.core.statements import Action, Statement


@dataclass(frozen=True)
class Space:
    """The statements that a probe searched in full, each with every choice of those in view."""

    facts: int | None
    """Those that make up to this many facts true or unknown; `None` is no limit."""
    recursion: int | None = None
    """Proofs were left unexplored that apply a rule more often than this within itself."""
    text: str = field(init=False)

    def __post_init__(self) -> None:
        number = "any number of" if self.facts is None else f"up to {self.facts}"
        text = f"statements of {number} facts, each true or unknown, with any of the messages"
        if self.facts is not None and self.facts < 0:
            text = "no statement in full"
        if self.recursion is not None:
            text += f"; a rule can be applied more than {self.recursion} deep within itself"
        object.__setattr__(self, "text", text)


@dataclass(frozen=True)
class Outcome:
    """An action with the effect, if one was `found`. That is `None` if the search was cut short.

    The action's extras are `messages` in view, followed by new `statements`, one an author.
    """

    found: bool | None
    action: Action | None = None
    statements: tuple[Statement, ...] = ()
    space: Space | None = None
    """Where a probe found nothing."""
    spent: int = field(default=0, compare=False)
    lines: tuple[str, ...] = field(default=(), compare=False)
    """For a way forward: who would have to state what, with a blank for each open value."""

    @property
    def messages(self) -> tuple[Statement, ...]:
        extra = self.action.extra if self.action else ()
        return extra[: len(extra) - len(self.statements)]

    @property
    def statement(self) -> str | None:
        """The text for the actor to state."""
        if self.action is None:
            return None
        return "".join(each.text for each in self.statements if each.author == self.action.actor)
