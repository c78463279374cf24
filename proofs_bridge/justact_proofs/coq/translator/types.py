"""The hand-written Coq type for each annotation."""

import ast
import builtins

from justact_proofs.coq.translator.sources import Module

_ENTRY = "(Entries.Entry Agent M F)"

RECORDS = {
    "runtime.configs.Config": "Configs.Config A M",
    "runtime.messages.Message": "Messages.Message",
    "runtime.messages.Action": "Messages.Action",
    "runtime.messages.Slick": "Objects.Slick.Slick",
    "runtime.updates.System": "Updates.System Agent A M",
    "slick.syntax.Literal": "Syntax.Literal",
    "slick.syntax.Rule": "Syntax.Rule",
    "slick.syntax.Bounds": "Syntax.Bounds",
    "slick.values.Value": "Values.Value",
    "slick.semantics.Model": "Semantics.Model",
    "ledger.signatures.Signed": "Signatures.Signed T",
    "ledger.roster.Roster": "Roster.Roster Agent",
    "ledger.entries.Duty": "Entries.Duty.Duty Agent F",
    "ledger.entries.Statement": "Entries.Statement.Statement M",
    "ledger.entries.Opening": "Entries.Opening.Opening Agent M",
    "ledger.entries.Mark": f"Entries.Mark {_ENTRY}",
    "ledger.entries.Enactment": f"Entries.Enactment.Enactment Agent M {_ENTRY}",
    "ledger.entries.Write": f"Entries.Write.Write Agent F {_ENTRY}",
    "ledger.entries.Withdrawal": "Entries.Withdrawal.Withdrawal Agent M",
    "ledger.entries.Fulfilment": f"Entries.Fulfilment.Fulfilment Agent M F {_ENTRY}",
    "ledger.entries.Proposal": "Entries.Proposal.Proposal Agent M",
    "ledger.entries.Change": "Entries.Change Agent M",
    "ledger.history.Fulfilled": "History.Fulfilled.Fulfilled Agent M F",
    "ledger.history.Ledger": "History.Ledger Agent M F",
    "ledger.accesses.Request": "Accesses.Request.Request Agent M F",
    "ledger.receipts.Consent": "Receipts.Consent.Consent M F",
    "ledger.receipts.Selection": "Receipts.Selection.Selection M F",
    "ledger.receipts.Receipt": "Receipts.Receipt.Receipt Agent M F",
    "ledger.conduct.Journal": "Conduct.Journal Agent M F",
    "ledger.confidence.Addressing": "Confidence.Addressing.Addressing Agent M",
    "ledger.confidence.Disclosure": "Confidence.Disclosure.Disclosure Agent M",
    "ledger.vouching.Grounds": "Vouching.Grounds.Grounds Agent M F",
    "ledger.vouching.Vouched": "Vouching.Vouched.Vouched Agent M F",
}
"""The record of each dataclass. Its fields have the same names, and stand in the same module."""

UNIONS = {
    "State[M] | Enact[M] | Agree[M]": "Configs.Reconfiguration A M",
    "StateAs[M] | Enact[M] | Agree[M] | Gossip[M] | Forget[M]": "Updates.Update Agent A M",
    "str | tuple[Fact, ...]": "Syntax.Fact",
    "str | Var | Wildcard | tuple[Atom, ...]": "Syntax.Atom",
    "str | Var | Wildcard": "Syntax.Atom",
    "Atom | Now": "Syntax.Operand",
    "typing.Literal['<', '<=', '>', '>=']": "Syntax.Operator",
    "Holds | Same | Diff | Compare": "Syntax.Cond",
    "Same | Diff": "Syntax.Cond",
    "Signed[Enactment[M, F] | Write[M, F] | Withdrawal[M] | Fulfilment[M, F]] | Change[M] | Junk": (
        "Entries.Entry Agent M F"
    ),
    "Enactment[M, F] | Write[M, F] | Fulfilment[M, F] | Request[M, F] | Receipt[M, F]"
    " | Journal[M, F]": "Conduct.Claim Agent M F",
}
"""Each union, as it is written. A dataclass that is no record is a constructor of its union."""

_SPELLED = UNIONS | {
    "Mapping[Var, Fact]": "Matching.Binding",
    "Addressing[Copy[M]]": "Confidence.Addressing.Addressing Agent (Entries.Copy M)",
    "Disclosure[Copy[M]]": "Confidence.Disclosure.Disclosure Agent (Entries.Copy M)",
    "ComposedAction[Message]": "Messages.Action",
    "Ledger[Any, Any]": "History.Ledger Agent N F",
    "tuple[object, ...]": "Agent * Entries.Opening.Opening Agent M + Agent * nat * F * nat * nat",
}

_NAMED = RECORDS | {
    **{f"framework.ontology.{name}": name for name in ("Agent", "M", "P", "F")},
    "builtins.bool": "bool",
    "builtins.int": "Z",
    "builtins.str": "string",
    "builtins.object": "T",
    "collections.abc.Hashable": "nat",
    "fractions.Fraction": "QArith_base.Q",
    "ledger.signatures.T_co": "T",
    "framework.ontology.Language": "Runnable Agent M P F",
    "framework.ontology.Action": "A",
    "framework.ontology.Config": "C",
    "runtime.configs.ComposedAction": "A",
    "slick.syntax.Var": "Syntax.Atom",
    "slick.syntax.Compare": "Syntax.Cond",
    "slick.values.Kind": "Values.Kind",
    "ledger.entries.Dialect": "Entries.Dialect Agent M P F A",
    "ledger.duties.Status": "Duties.Status",
    "ledger.dialect.SlickDialect": "unit",
}


def unquoted(node: ast.expr) -> ast.expr:
    if isinstance(node, ast.Constant) and isinstance(node.value, str):
        return ast.increment_lineno(ast.parse(node.value, mode="eval").body, node.lineno - 1)
    return node


def qualifier(coq: str) -> str:
    """Where the fields or the constructors of a type are: `Updates` for `Updates.Update A M`."""
    return coq.strip("(").split()[0].rpartition(".")[0]


def coq_type(module: Module, node: ast.expr) -> str:
    def of(part: ast.expr) -> str:
        return coq_type(module, part)

    node = unquoted(node)
    if spelled := _SPELLED.get(ast.unparse(node)):
        return f"({spelled})"
    match node:
        case ast.BinOp(some, ast.BitOr(), ast.Constant(None)):
            return f"(option {of(some)})"
        case ast.BinOp(left, ast.BitOr(), right):
            return f"({of(left)} + {of(right)})"
        case ast.Subscript(ast.Name("tuple"), ast.Tuple([item, ast.Constant(builtins.Ellipsis)])):
            return f"(list {of(item)})"
        case ast.Subscript(ast.Name("tuple"), ast.Tuple(parts)):
            return f"({' * '.join(map(of, parts))})"
        case ast.Subscript(ast.Name("list" | "Sequence" | "Collection"), item):
            return f"(list {of(item)})"
        case ast.Subscript(ast.Name("frozenset"), item):
            return f"(FrozenSet {of(item)})"
        case ast.Subscript(ast.Name("Callable"), ast.Tuple([ast.List([taken]), given])):
            return f"({of(taken)} -> Result {of(given)})"
        case ast.Subscript(ast.Name("Signed"), content):
            return f"(Signatures.Signed {of(content)})"
        case ast.Subscript(ast.Name("Effect"), fact):
            return f"(Agent * {of(fact)})"
        case ast.Subscript(generic):
            return of(generic)
    found = module.resolve(node)
    if found.path in _NAMED:
        return f"({_NAMED[found.path]})"
    if found.home and isinstance(found.node, ast.AnnAssign) and found.node.value:
        return coq_type(found.home, found.node.value)
    module.refuse(node, "give it a twin in Coq, and name that in `translator/types.py`")
