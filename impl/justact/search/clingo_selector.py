"""Choosing statements with clingo. It is given numbers only, never text.

Each fact has two atoms, *true* and *possible*, and `not a` reads the other one of `a`. The
well-founded model of any choice is then one of that choice's answer sets. A cycle through
negation can add more, so a choice is only a proposal until the engine has confirmed it.
"""

from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager

import clingo

from justact.search.tabling import GroundRule
from justact.slick.engine import Model
from justact.slick.reasoning.clauses import Part
from justact.slick.reasoning.terms import Budget, ExhaustedError, Term

_STEPS_PER_CONFLICT = 5
_MAX_LEVEL = 2**15 - 1


class Selector:
    """Proposes sets of parts from which no subset also meets all that it has been told.

    It decides the parts before anything else, tries each as left out first, and starts with the
    last. So the proposal depends on the order of the parts, and on nothing inside the solver.
    """

    def __init__(self, optional: Sequence[Part], budget: Budget) -> None:
        self._levels = {part: min(at + 1, _MAX_LEVEL) for at, part in enumerate(optional)}
        self._budget = budget
        self._control = clingo.Control(["--heuristic=Domain", "--eq=0"], logger=lambda *_: None)
        self._chosen: dict[Part, int] = {}
        self._atoms: dict[Term, tuple[int, int]] = {}
        self._definitions: dict[Term, list[GroundRule]] = {}

    @contextmanager
    def _adding(self) -> Iterator[clingo.Backend]:
        with self._control.backend() as self._backend:
            yield self._backend

    def _choice(self, part: Part) -> list[int]:
        """The literal that a part is chosen; none for a part that always is."""
        if part not in self._levels:
            return []
        if part not in self._chosen:
            atom = self._chosen[part] = self._backend.add_atom()
            self._backend.add_rule([atom], choice=True)
            self._backend.add_heuristic(
                atom, clingo.HeuristicType.False_, self._levels[part], 1, []
            )
        return [self._chosen[part]]

    def _pair(self, fact: Term) -> tuple[int, int]:
        if fact not in self._atoms:
            true, possible = self._atoms[fact] = self._backend.add_atom(), self._backend.add_atom()
            self._backend.add_rule([], [true, -possible])
        return self._atoms[fact]

    def define(self, rules: Iterable[GroundRule]) -> None:
        """Takes all the rules of some facts, and of the facts that those rules mention."""
        new = [rule for rule in rules if rule.head not in self._definitions]
        with self._adding() as backend:
            for rule in new:
                self._definitions.setdefault(rule.head, []).append(rule)
                for side in (1,) if rule.doubtful else (0, 1):
                    body = self._choice(rule.part)
                    body += [self._pair(fact)[side] for fact in rule.premises]
                    body += [-self._pair(fact)[1 - side] for fact in rule.absent]
                    backend.add_rule([self._pair(rule.head)[side]], body)

    def require(self, fact: Term, true: bool) -> None:
        """The fact must be true, or must not."""
        with self._adding() as backend:
            atom = self._pair(fact)[0]
            backend.add_rule([], [-atom if true else atom])

    def forbid(self, parts: Iterable[Part], unless_possible: Iterable[Term] = ()) -> None:
        """These parts may not all be chosen while all those facts are false."""
        with self._adding() as backend:
            body = [literal for part in parts for literal in self._choice(part)]
            backend.add_rule([], body + [-self._pair(fact)[1] for fact in unless_possible])

    def keep_unknown(self, goal: Term, chosen: Collection[Part], model: Model) -> None:
        """Tells it that the goal is unknown in every choice that is like this one where it matters.

        What is furthest from the goal is told apart, since that lesson holds for more choices.
        """
        reached = self._keep_unknown(goal, chosen, model)
        if len(reached) > 1:
            self._keep_unknown(reached[-1], chosen, model)

    def _keep_unknown(self, start: Term, chosen: Collection[Part], model: Model) -> list[Term]:
        """Unknown facts stay so while the same rules are left for them, on the same unknowns."""
        unchanged: list[int] = []
        reached, seen = [start], {start}
        for head in reached:
            for rule in self._definitions[head]:
                if rule.part in self._levels and rule.part not in chosen:
                    unchanged.append(-self._chosen[rule.part])
                    continue
                facts = [*rule.premises, *rule.absent]
                unknown = dict.fromkeys(fact for fact in facts if fact in model.unknowns)
                failed = [f for f in rule.premises if f not in model.trues and f not in unknown]
                failed += [fact for fact in rule.absent if fact in model.trues]
                for fact in failed[:1] or [fact for fact in facts if fact not in unknown]:
                    true, possible = self._atoms[fact]
                    unchanged.append(true if fact in model.trues else -possible)
                if not failed:
                    unchanged += self._choice(rule.part)
                    reached += [fact for fact in unknown if fact not in seen]
                    seen.update(unknown)
        self._budget.spend(len(unchanged) + len(reached))
        with self._adding() as backend:
            alike = self._conjunction(unchanged)
            for true, possible in map(self._atoms.__getitem__, reached):
                backend.add_rule([], [alike, true])
                backend.add_rule([], [alike, -possible])
        return reached

    def achieving(self, effect: Term, error: Term) -> int:
        """A literal that holds where the effect is true, and the error is not."""
        with self._adding():
            return self._conjunction([self._pair(effect)[0], -self._pair(error)[0]])

    def exactly(self, parts: Collection[Part]) -> int:
        """A literal that holds where these parts are chosen, and no others."""
        with self._adding():
            return self._conjunction([a if p in parts else -a for p, a in self._chosen.items()])

    def at_least(self, number: int) -> int:
        """A literal that holds where so many parts are chosen, or more."""
        with self._adding() as backend:
            atom = backend.add_atom()
            backend.add_weight_rule([atom], number, [(each, 1) for each in self._chosen.values()])
            return atom

    def _conjunction(self, literals: Sequence[int]) -> int:
        atom: int = self._backend.add_atom()
        self._backend.add_rule([atom], literals)
        return atom

    def propose(self, assumed: Sequence[int] = ()) -> list[Part] | None:
        """`None` if no choice is left in which those literals hold."""
        conflicts = 1 + max(0, self._budget.limit - self._budget.spent) // _STEPS_PER_CONFLICT
        self._control.configuration.solve.solve_limit = str(conflicts)  # type: ignore[union-attr]
        proposal = None
        with self._control.solve(assumed, yield_=True) as answers:
            if answer := answers.model():
                proposal = [part for part, atom in self._chosen.items() if answer.is_true(atom)]
            elif not answers.get().unsatisfiable:
                raise ExhaustedError
        if proposal is not None or assumed:
            used = int(self._control.statistics["solving"]["solvers"]["conflicts"])
            self._budget.spend(used * _STEPS_PER_CONFLICT + len(self._atoms) // 16)
        return None if proposal is None else sorted(proposal, key=self._levels.__getitem__)
