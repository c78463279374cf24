"""Checks explanations against the spec. It shares no code with the explainer."""

from justact.slick.reader import parse_pattern, read
from justact_spec.slick import comparisons, matching, semantics
from justact_spec.slick.reflection import reflect_author
from justact_spec.slick.safety import comparisons as comparisons_in
from justact_spec.slick.safety import leaves, truth_atoms
from justact_spec.slick.syntax import Compare, Holds, Literal, Rule


class Checker:
    """`sources` maps each name to its author (or `None`) and its text."""

    def __init__(self, sources, bounds, model=None, now=None):
        self.now = now
        self.written = {
            (name, author, line, rule)
            for name, (author, text) in sources.items()
            for rule, line in zip(*read(text)[:2], strict=True)
        }
        self.rules = {rule for *_, rule in self.written}
        self.rules |= {reflect_author(rule, by) for _, by, _, rule in self.written if by}
        self.model = model or semantics.model(tuple(self.rules), bounds, now)
        self.trues = self.model.trues
        self.possible = self.model.trues | self.model.unknowns

    def check(self, explanation):
        fact = explanation.fact
        status = "true" if fact in self.trues else "unknown" if fact in self.possible else "false"
        assert explanation.status == status
        assert explanation.bound_exceeded == self.model.bound_exceeded
        if self.model.bound_exceeded:
            assert not (explanation.proof or explanation.attempts)
        elif status == "true":
            self._proof(fact, explanation.proof)
        else:
            assert explanation.proof is None
            assert len(explanation.attempts) + explanation.omitted >= len(self._concluding(fact))
            for attempt in explanation.attempts:
                self._attempt(fact, attempt)
            assert bool(explanation.cycle) + bool(explanation.doubt) == (status == "unknown")
            if explanation.cycle:
                self._cycle(fact, explanation.chain, explanation.cycle)
            if explanation.doubt:
                self._doubt(self._links(fact, explanation.chain), explanation.doubt)

    def _concluding(self, fact):
        return [rule for rule in self.rules if matching.match_atom(rule.head, fact, {}) is not None]

    def _outcome(self, comparison, binding=None):
        return comparisons.outcome(comparison, binding or {}, self.now)

    def _rule(self, origin):
        line = 1 if origin.name == "the actor" else origin.line
        assert (origin.name, origin.author, line, origin.rule) in self.written
        return reflect_author(origin.rule, origin.author) if origin.reflected else origin.rule

    def _step(self, step, holding, blocking, hopeful=False):
        """The step is an instance of its rule, and its conditions hold."""
        rule = self._rule(step.origin)
        binding = matching.match_atom(
            (rule.head, *truth_atoms(rule.body, True), *truth_atoms(rule.body, False)),
            (step.fact, *step.premises, *step.absent),
            {},
        )
        assert binding is not None
        assert all(premise in holding for premise in step.premises)
        assert not any(fact in blocking for fact in step.absent)
        for (sign, written), (shown_sign, shown) in zip(rule.body, step.conditions, strict=True):
            assert (sign, type(written)) == (shown_sign, type(shown))
            if not isinstance(written, Holds):
                assert shown.atoms == matching.substitute(written.atoms, binding)
                if isinstance(written, Compare):
                    assert comparisons.passes(written, binding, self.now, hopeful)
                else:
                    assert matching.check_holds(written, binding) == sign

    def _proof(self, fact, proof):
        proved = set()
        for step in proof:
            self._step(step, proved, self.possible)
            assert step.fact not in proved
            proved.add(step.fact)
        assert proof.root.fact == fact

    def _holds(self, literals, head=None):
        """The instances of a head under which the literals all hold."""
        rule = Rule(head, tuple(literals))
        return [
            semantics.ground(head, binding)
            for binding in matching.instances(rule, self.trues)
            if not any(
                semantics.ground(atom, binding) in self.possible
                for atom in truth_atoms(rule.body, False)
            )
            if all(self._outcome(each, binding) for each in comparisons_in(rule.body, True))
        ]

    def _attempt(self, fact, attempt):
        rule = self._rule(attempt.origin)
        binding = _fitting(rule.head, fact)
        assert binding is not None
        shown = attempt.conditions
        assert all(any(_is_instance(each, of, binding) for of in rule.body) for each in shown)
        assert len(shown) <= len(rule.body)
        assert self._holds(shown[:-1]) and not self._holds(shown)
        for detour in attempt.detours:
            condition = Literal(True, Holds(parse_pattern(detour.condition)))
            assert any(_is_instance(condition, of, binding) for of in rule.body)
            assert condition.cond.atom not in self.trues
            assert detour.attempts or not self._concluding(condition.cond.atom)
            for further in detour.attempts:
                self._attempt(condition.cond.atom, further)
        sign, cond = shown[-1]
        if isinstance(cond, Compare):
            assert attempt.unknown == (self._outcome(cond) is None)
        elif isinstance(cond, Holds) and sign:
            fitting = (matching.match_atom(cond.atom, each, {}) for each in self.possible)
            assert attempt.unknown == any(each is not None for each in fitting)
            for further in attempt.further or ():
                self._attempt(cond.atom, further)
            if attempt.further == ():
                assert not self._concluding(cond.atom)
        elif isinstance(cond, Holds):
            assert attempt.unknown == (cond.atom in self.model.unknowns)
            assert attempt.unknown or attempt.obstacle.fact == cond.atom
            if attempt.obstacle:
                self._step(attempt.obstacle, self.trues, self.possible)

    def _links(self, fact, links):
        for link in links:
            assert link.fact == fact and link.on in self.model.unknowns
            assert link.on in (link.absent if link.negated else link.premises)
            self._step(link, self.possible, self.trues, hopeful=True)
            fact = link.on
        return fact

    def _doubt(self, fact, doubt):
        comparison = doubt.compared[doubt.comparisons.index(doubt.comparison)]
        assert doubt.fact == fact and self._outcome(comparison) is None
        self._step(doubt, self.possible, self.trues, hopeful=True)

    def _cycle(self, fact, chain, cycle):
        fact = self._links(fact, (*chain, *cycle))
        assert fact == cycle[0].fact and any(link.negated for link in cycle)


def _fitting(head, pattern):
    """What the parts of a pattern that have no holes say of the head's variables."""
    if all(isinstance(leaf, str) for leaf in leaves(pattern)):
        return matching.match_atom(head, pattern, {})
    if not (isinstance(head, tuple) and isinstance(pattern, tuple)):
        return {}
    parts = [_fitting(*pair) for pair in zip(head, pattern, strict=True)]
    return None if None in parts else {name: each[name] for each in parts for name in each}


def _closed(atom):
    if isinstance(atom, tuple):
        return tuple(map(_closed, atom))
    return atom if isinstance(atom, str) else "?"


def _is_instance(shown, written, binding):
    def atom(literal):
        return literal.cond.atom if isinstance(literal.cond, Holds) else literal.cond.atoms

    same_kind = (shown.positive, type(shown.cond)) == (written.positive, type(written.cond))
    return (
        same_kind and matching.match_atom(atom(written), _closed(atom(shown)), binding) is not None
    )
