"""Whether a grant would open anything besides the one read that it is for."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from typing import cast

from justact.core.payloads import assess
from justact.core.statements import Statement
from justact.search.abduction import Abduction
from justact.search.confirming import shown
from justact.search.fields import fields_of, variables_in
from justact.search.form_search import gathering, near, work_for
from justact.search.forms import Form
from justact.search.lookahead import Claimants
from justact.search.payloads import Payloads
from justact.slick.printer import show_atom
from justact.slick.reasoning.terms import ExhaustedError, Term, is_ground, leaves, match, substitute
from justact_spec.slick.syntax import Fact

_STRANGER, _OTHER = "<any-member>", "<another>"
_MOST_FACTS = 8
_FORMS_TRIED = 6


def narrowest(forms: Sequence[Form], author: str | None = None) -> tuple[Form, str | None]:
    """The first form in which the author's words, or everyone's, open nothing else.

    Failing that, the first of all, with what it would open.
    """
    first = None
    for form in forms[:_FORMS_TRIED]:
        reasons = (what_else(form, name) for name in ([author] if author else form.asked))
        if (reason := next(filter(None, reasons), None)) is None:
            return form, None
        first = first or reason
    return forms[0], first


def what_else(form: Form, author: str) -> str | None:
    """In words, what else the author's part of a confirmed form would open.

    It is nothing if the agreement's rules tie those facts to the one read. Otherwise a bounded
    search looks for another effect, for which the agents concerned may state anything.
    """
    if not form.words(author):
        return None
    if general := form.general(author):
        return f"`{shown(general[0], form.plan)}` would hold for every reader"
    reach = _Reach(form, author)
    for basis in form.setting.agreements:
        for pattern in fields_of(basis).helped_by(author, reach.facts):
            if pattern != form.effect and (reason := reach.opened(basis, pattern)):
                return reason
    if not form.is_tied:
        return f"no approval in it names both {form.reader} and {show_atom(form.asset)}"
    return None


class _Reach:
    """Compares what agents can do with a grant, and without it."""

    def __init__(self, form: Form, author: str) -> None:
        assert form.example
        self._form, self._setting, self._author = form, form.setting, author
        action, self._now = form.example
        [self._grant] = [s for s in action.extra[len(form.messages) :] if s.author == author]
        self._rest = [each for each in action.extra if each is not self._grant]
        self.facts = [cast("Fact", rule.head) for rule in self._grant.contents]
        named = set(leaves(tuple(self.facts)))
        self._allies = [n for n in self._setting.members if n in named and n != author]
        effects = assess(action, self._setting.bounds, self._now).effects
        others = sorted((effect[2] for effect in effects), key=repr)
        self._twins = list(_twins(form.asset, self._setting.members))
        self._assets = [form.asset, *others, *self._twins]

    def opened(self, basis: Statement, pattern: Term) -> str | None:
        """A search that runs out of work counts against the grant: a reader could make it so."""
        who, verb, what = cast("tuple[Term, str, Term]", pattern)
        # That an approver could also approve itself is the agreement's doing, and not the grant's.
        approvers = {self._author, *self._form.approvers}
        everyone = [_STRANGER, *(n for n in self._setting.members if n not in approvers)]
        for actor in [who] if isinstance(who, str) else everyone:
            asked = substitute(what, {who: actor} if isinstance(who, int) else {})
            for asset in self._candidates(basis, actor, verb, asked):
                if (effect := (actor, verb, asset)) == self._form.effect:
                    continue
                can = self._can(basis, effect, [self._grant, *self._rest])
                if can is not False and not self._can(basis, effect, self._rest):
                    return f"it {'would' if can else 'might'} also allow `{show_atom(effect)}`"
        return None

    def _fitting(self, actor: str) -> Callable[[Term], Iterable[Statement]]:
        """Those who may state anything need none of their earlier statements."""
        free = {actor, *self._allies}
        return lambda term: (s for s in self._setting.fitting(term) if s.author not in free)

    def _search(
        self, basis: Statement, effect: tuple[str, str, Term], statements: list[Statement]
    ) -> Abduction:
        basis, *statements = near([basis, *statements], self._form.effect)
        payloads = Payloads(effect[0], basis, statements, self._setting.bounds, self._now)
        claimants = Claimants(tuple(dict.fromkeys([effect[0], *self._allies])))
        work = work_for([basis, *statements])
        return Abduction(payloads, cast("Fact", effect), claimants, _MOST_FACTS, work)

    def _candidates(self, basis: Statement, actor: str, verb: str, asset: Term) -> Iterator[Fact]:
        """The assets that the effect could have if every `not` held, but for the agents' own."""
        patterns: list[Term] = []

        def search_among(statements: list[Statement]) -> tuple[Abduction, bool]:
            search = self._search(basis, (actor, verb, asset), statements)
            patterns[:] = [asset]
            with suppress(ExhaustedError):
                patterns[:] = [cast("tuple[Term, ...]", e)[2] for e in search.instances()]
            return search, False

        gathering(search_among, self._fitting(actor), [self._grant, *self._rest])
        own, found = {actor, *self._allies}, dict[Fact, None]()
        for pattern in patterns:
            found |= dict.fromkeys(each for each in self._assets if match(pattern, each, {}))
            if is_ground(pattern) or own.isdisjoint(leaves(pattern)):
                made_up = substitute(pattern, dict.fromkeys(variables_in(pattern), _OTHER))
                found[cast("Fact", made_up)] = None
        holder_of, like = self._setting.holder_of, dict.fromkeys(self._twins, self._form.asset)
        return (each for each in found if holder_of(like.get(each, each)) not in own)

    def _can(
        self, basis: Statement, effect: tuple[str, str, Fact], given: list[Statement]
    ) -> bool | None:
        found: bool | None = None

        def search_among(statements: list[Statement]) -> tuple[Abduction, bool]:
            nonlocal found
            search = self._search(basis, effect, statements)
            found = next(search.open_solutions(), None) is not None
            found = found or (None if search.ran_out else False)
            return search, found is True

        gathering(search_among, self._fitting(effect[0]), given)
        return found


def _twins(asset: Fact, members: Iterable[str]) -> Iterator[Fact]:
    """Assets that do not exist yet: this one, with another name in one place."""
    if isinstance(asset, str):
        yield from [] if asset in members else [_OTHER]
        return
    for at, part in enumerate(asset):
        yield from ((*asset[:at], twin, *asset[at + 1 :]) for twin in _twins(part, members))
