"""The spec's values as the trees that `coq_reference/extraction/driver.ml` reads and writes."""

from fractions import Fraction
from typing import Any, TypeAlias

from justact_spec.runtime.configs import Agree, Config, Enact
from justact_spec.runtime.messages import Action, Message
from justact_spec.runtime.updates import Forget, Gossip, StateAs, System, Update
from justact_spec.slick.syntax import (
    Atom,
    Compare,
    Cond,
    Diff,
    Holds,
    Literal,
    Now,
    Rule,
    Same,
    Side,
    Var,
    Wildcard,
)
from justact_spec.slick.values import Kind, Moment, Value

Tree: TypeAlias = Any
"""A text, or a tuple or list of trees. A fact is its own tree."""


def write_tree(tree: Tree) -> str:
    if isinstance(tree, str):
        return "x" + tree.encode("utf-8", "surrogatepass").hex()
    return " ".join(["(", *map(write_tree, tree), ")"])


def read_tree(line: str) -> Tree:
    unclosed: list[list[Tree]] = [[]]
    for token in line.split():
        if token == "(":
            unclosed.append([])
        elif token == ")":
            parts = unclosed.pop()
            unclosed[-1].append(tuple(parts))
        else:
            unclosed[-1].append(bytes.fromhex(token[1:]).decode("utf-8", "surrogatepass"))
    [[tree]] = unclosed
    return tree


def of_atom(atom: Atom) -> Tree:
    if isinstance(atom, tuple):
        return ["Tuple", *map(of_atom, atom)]
    if isinstance(atom, Var):
        return ["Var", atom.name]
    return ["Wildcard"] if isinstance(atom, Wildcard) else atom


def of_moment(now: Moment) -> Tree:
    return [] if now is None else f"{now:b}"


def _of_side(side: Side) -> Tree:
    return [["Now"] if isinstance(operand, Now) else of_atom(operand) for operand in side]


def _of_cond(cond: Cond) -> Tree:
    if isinstance(cond, Compare):
        return ["Compare", _of_side(cond.left), cond.operator, _of_side(cond.right)]
    atoms = [cond.atom] if isinstance(cond, Holds) else cond.atoms
    return [type(cond).__name__, *map(of_atom, atoms)]


def of_rule(rule: Rule) -> Tree:
    body = [["true" if positive else "false", _of_cond(cond)] for positive, cond in rule.body]
    return [of_atom(rule.head), *body]


def _of_message(message: Message) -> Tree:
    return [message.author, list(map(of_rule, message.contents))]


def of_action(action: Any) -> Tree:
    return [action.actor, _of_message(action.basis), list(map(_of_message, action.extra))]


def of_config(config: Config[Message]) -> Tree:
    return [
        list(map(of_action, config.enacted)),
        list(map(_of_message, config.explicit)),
        list(map(_of_message, config.agreed)),
    ]


def of_system(system: System[Message]) -> Tree:
    views = [[agent, _of_message(message)] for agent, message in system.views]
    return [of_config(system.config), views]


def of_update(update: Update[Message]) -> Tree:
    match update:
        case StateAs(agent, message) | Forget(agent, message):
            return [type(update).__name__, agent, _of_message(message)]
        case Gossip(sender, receiver, message):
            return ["Gossip", sender, receiver, _of_message(message)]
        case Enact(action):
            return ["Enact", of_action(action)]
        case Agree(agreements):
            return ["Agree", list(map(_of_message, agreements))]


def to_bool(tree: Tree) -> bool:
    return {"true": True, "false": False}[tree]


def _to_atom(tree: Tree) -> Atom:
    if isinstance(tree, str):
        return tree
    kind, *parts = tree
    if kind == "Tuple":
        return tuple(map(_to_atom, parts))
    return Var(*parts) if kind == "Var" else Wildcard()


def to_value(tree: Tree) -> Value:
    kind, numerator, denominator = tree
    return Value(Kind[kind], Fraction(int(numerator, 2), int(denominator, 2)))


def _to_side(tree: Tree) -> Side:
    return tuple(Now() if operand == ("Now",) else _to_atom(operand) for operand in tree)


def _to_cond(tree: Tree) -> Cond:
    if tree[0] == "Compare":
        return Compare(_to_side(tree[1]), tree[2], _to_side(tree[3]))
    kind, atoms = tree[0], tuple(map(_to_atom, tree[1:]))
    if kind == "Holds":
        return Holds(*atoms)
    return Same(atoms) if kind == "Same" else Diff(atoms)


def _to_rule(tree: Tree) -> Rule:
    head, *body = tree
    literals = [Literal(to_bool(sign), _to_cond(cond)) for sign, cond in body]
    return Rule(_to_atom(head), tuple(literals))


def _to_message(tree: Tree) -> Message:
    author, rules = tree
    return Message(author, tuple(map(_to_rule, rules)))


def _to_action(tree: Tree) -> Action:
    actor, basis, extra = tree
    return Action(actor, _to_message(basis), tuple(map(_to_message, extra)))


def to_system(tree: Tree) -> System[Message]:
    (enacted, explicit, agreed), views = tree
    config = Config(
        tuple(map(_to_action, enacted)),
        tuple(map(_to_message, explicit)),
        tuple(map(_to_message, agreed)),
    )
    return System(config, tuple((agent, _to_message(message)) for agent, message in views))
