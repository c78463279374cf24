"""From the annotations of a function to a strategy for its arguments."""

import dataclasses
import inspect
import sys
import types
import typing
from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from enum import Enum
from typing import Annotated, Any, ForwardRef, TypeAlias, get_args, get_origin

from hypothesis import strategies as st

from justact.auditing.recheck.dialect import SLICK
from justact.errors import InputError
from justact_proofs.properties.showing import Arguments
from justact_proofs.strategies import comparisons
from justact_proofs.strategies import policies as _policies
from justact_proofs.strategies.finite import rules
from justact_proofs.strategies.scenes import Scene
from justact_spec.framework import ontology
from justact_spec.framework.ontology import F, M, P
from justact_spec.ledger import accesses, conduct, dialect, entries, receipts
from justact_spec.ledger.history import Ledger
from justact_spec.ledger.roster import Roster
from justact_spec.ledger.signatures import Signed
from justact_spec.runtime import configs as _configs
from justact_spec.runtime.messages import Action, Message, Slick
from justact_spec.runtime.updates import Gossip, System
from justact_spec.slick import syntax
from justact_spec.slick.syntax import Bounds, Compare, Policy, Rule
from justact_spec.slick.values import Moment

_Maker: TypeAlias = Callable[[Scene], object]


def _drawn(strategy: st.SearchStrategy[object]) -> _Maker:
    return lambda scene: scene.draw(strategy)


_BY_TYPE: Mapping[object, _Maker] = {
    **dict.fromkeys((ontology.Language, Slick), lambda _: Slick()),
    **dict.fromkeys((entries.Dialect, dialect.SlickDialect), lambda _: SLICK),
    **dict.fromkeys((M, Message), Scene.message),
    **dict.fromkeys((P, Policy), Scene.policy),
    **dict.fromkeys((F, syntax.Fact), Scene.fact),
    **dict.fromkeys((ontology.Action, _configs.ComposedAction, Action), Scene.action),
    **dict.fromkeys((ontology.Config, _configs.Config), Scene.config),
    syntax.Atom: _drawn(_policies.atoms()),
    Compare: _drawn(comparisons.comparing_rules().map(lambda rule: rule.body[-1].cond)),
    Rule: _drawn(rules()),
    Bounds: lambda scene: scene.draw(_policies.bounds_for(scene.chief_policy)),
    Moment: lambda scene: (
        scene.number("now") if scene.has_ledger else scene.draw(comparisons.moments())
    ),
    Hashable: Scene.agent,
    System: Scene.system,
    Roster: Scene.roster,
    Ledger: Scene.ledger,
    entries.Change: lambda scene: scene.entry(entries.Change),
    entries.Opening: lambda scene: scene.entry(entries.Enactment).content.opening,
    entries.Mark: lambda scene: entries.Mark(
        scene.pick(scene.history.ledgers).entries, scene.number("now")
    ),
    accesses.Request: lambda scene: scene.asking.request.content,
    receipts.Receipt: lambda scene: scene.receipt.content,
    conduct.Journal: lambda scene: scene.pick(scene.record.traces).content,
}
_IN_ORDER: Mapping[_Maker, Callable[[Scene], Sequence[object]]] = {
    Scene.entry: Scene.later,
    Scene.update: Scene.updates,
}
"""Several of these follow one another."""


def _class(hint: Any) -> Any:
    return get_origin(hint) or hint


def _is_union_with(hint: Any, member: type) -> bool:
    return _class(hint) in (typing.Union, types.UnionType) and member in map(_class, get_args(hint))


class _Reader:
    """Turns annotations into makers. `needs` are the classes that it has met."""

    def __init__(self) -> None:
        self.needs: set[object] = set()

    def maker(self, hint: Any, name: str, scope: dict[str, Any]) -> _Maker:
        """Raises `LookupError` with the part of the annotation that has no generator."""
        hint = hint.__forward_arg__ if isinstance(hint, ForwardRef) else hint
        if isinstance(hint, str) and hint not in _BY_TYPE:
            return self.maker(eval(hint, {**vars(syntax), **scope}), name, scope)
        kind, parts = _class(hint), get_args(hint)
        self.needs |= {kind, *map(_class, parts[:1])} if kind is Signed else {kind}
        if kind is Annotated:
            given = [each for each in parts if isinstance(each, st.SearchStrategy)]
            return _drawn(given[0]) if given else self.maker(parts[0], name, scope)
        if known := _BY_TYPE.get(hint) or _BY_TYPE.get(kind):
            if foreign := [
                p
                for p in parts
                if kind is get_origin(hint) and kind in _BY_TYPE and p in (int, str)
            ]:
                raise LookupError(f"messages or facts of the type {foreign[0].__name__}")
            return known
        if kind is int:
            return lambda scene: scene.number(name)
        if kind is Signed:
            return lambda scene: scene.signed(*map(_class, parts))
        if _is_union_with(hint, entries.Change):
            return Scene.entry
        if _is_union_with(hint, Gossip):
            return Scene.update
        if kind is tuple and parts in [
            (Hashable, fact) for fact in (F, syntax.Fact, ForwardRef(str(syntax.Fact)))
        ]:
            return Scene.effect
        return self._composite(hint, name, scope)

    def _composite(self, hint: Any, name: str, scope: dict[str, Any]) -> _Maker:
        kind, parts = _class(hint), get_args(hint)
        if kind in (typing.Union, types.UnionType):
            options = [self.maker(part, name, scope) for part in parts]
            return lambda scene: scene.pick(options)(scene)
        if kind is tuple and parts and ... not in parts:
            each = [self.maker(part, name, scope) for part in parts]
            return lambda scene: tuple([make(scene) for make in each])
        if kind in (tuple, list, set, frozenset, Sequence, Collection) and parts:
            item, collect = (
                self.maker(parts[0], name, scope),
                tuple if inspect.isabstract(kind) else kind,
            )
            whole = _IN_ORDER.get(item)
            return lambda scene: collect(
                whole(scene) if whole else [item(scene) for _ in range(scene.pick(range(4)))]
            )
        if dataclasses.is_dataclass(kind) or hasattr(kind, "_fields"):
            home = vars(sys.modules[kind.__module__])
            fields = {f: self.maker(h, f, home) for f, h in inspect.get_annotations(kind).items()}
            return lambda scene: kind(**{field: make(scene) for field, make in fields.items()})
        if kind in (bool, str, bytes, float, type(None), typing.Literal) or isinstance(
            kind, type(Enum)
        ):
            return _drawn(st.from_type(hint))
        raise LookupError(inspect.formatannotation(hint))


def arguments(claim: Callable[..., object]) -> st.SearchStrategy[dict[str, Any]]:
    """Values for the function's parameters that fit each other. Those with a default are left out.

    `Annotated[int, strategy]` gives a parameter a strategy of your own.
    """
    reader, makers, body = _Reader(), {}, inspect.unwrap(claim)
    for name, parameter in inspect.signature(claim).parameters.items():
        place = f"the parameter `{name}` of {claim.__name__}"
        if parameter.kind not in (parameter.POSITIONAL_OR_KEYWORD, parameter.KEYWORD_ONLY):
            raise InputError(f"{place} must be one that can be passed by its name")
        if parameter.default is not parameter.empty:
            continue
        if parameter.annotation is parameter.empty:
            raise InputError(f"{place} needs an annotation, such as `{name}: Policy`")
        try:
            makers[name] = reader.maker(parameter.annotation, name, body.__globals__)
        except (NameError, AttributeError, SyntaxError, TypeError, RecursionError) as error:
            raise InputError(f"{place} has an annotation that cannot be read: {error}") from None
        except LookupError as error:
            hint = "Give it one with `Annotated[type, strategy]`."
            raise InputError(f"{place}: there is no generator for {error}. {hint}") from None

    @st.composite
    def cases(draw: st.DrawFn) -> dict[str, Any]:
        scene = Scene(draw, reader.needs)
        return Arguments({name: make(scene) for name, make in makers.items()})

    return cases()
