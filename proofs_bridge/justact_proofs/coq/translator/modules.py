"""One file of Gallina for each module of the spec."""

import ast
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from justact_proofs.coq.translator.bodies import Scope, assigned, branch, fields, parameters
from justact_proofs.coq.translator.sources import PRIMITIVES, Module, code, defined_by
from justact_proofs.coq.translator.types import RECORDS, UNIONS, coq_type, qualifier, unquoted

_ABOUT_SLICK = ("slick.", "runtime.messages", "runtime.rows", "ledger.dialect")
_GENERIC = """Context {Agent M N P F A C : Type}.
Context `{Equality Agent} `{Equality M} `{Equality F} `{Equality A}.
Context `{Ontology.Action A Agent M} `{Configs.ComposedAction A M} `{Finite C A M}."""
_CONCRETE = "Notation Agent := Syntax.Fact. Notation F := Syntax.Fact."
_DATACLASSES = (["dataclass(frozen=True)"], ["dataclass(frozen=True, slots=True)"])


@dataclass
class Translation:
    module: Module
    parts: list[tuple[str, str]] = field(default_factory=list)
    """Each piece of Gallina, after the name of what it comes from."""
    owed: list[str] = field(default_factory=list)
    """The definitions that need an equivalence."""
    defaults: list[ast.expr] = field(default_factory=list)

    @property
    def scope(self) -> Scope:
        return Scope(self.module, self.module)

    @property
    def text(self) -> str:
        module = self.module
        homes = {h for path in module.names.values() for h in (path, path.rpartition(".")[0])}
        used = sorted(homes & module.spec.keys() - {module.name})
        text = "".join(f"\n(* {name} *)\n{text}\n" for name, text in self.parts)
        plumbing = re.findall(r"(?:Instance |Definition (?=new_))(\w+)", text)
        return "\n".join([
            f"(* Generated from the spec's {module.name}. *)",
            "From JustAct Require Import Python.Objects.",
            *(f"From JustAct.Generated Require {name}." for name in used),
            "Section Spec.",
            _CONCRETE if module.name.startswith(_ABOUT_SLICK) else _GENERIC,
            text,
            "End Spec.",
            *(f"#[global] Hint Unfold {name} : python." for name in plumbing),
            *(f"#[global] Typeclasses Opaque {name}." for name in self.owed),
            *(f"#[global] Arguments {name} : simpl never." for name in self.owed),
        ])  # fmt: skip

    def add(self, node: ast.stmt) -> None:
        name = defined_by(node)
        if name is None or f"{self.module.name}.{name}" in PRIMITIVES:
            return
        match node:
            case ast.FunctionDef():
                self.define(name, self.function(name, node))
            case ast.ClassDef():
                self.parts.append((name, "\n".join(self.data(node))))
            case ast.AnnAssign(annotation=ast.Name("TypeAlias"), value=ast.expr() as value):
                self.parts.append((name, "\n".join(self.alias(name, unquoted(value)))))
            case ast.Assign(value=ast.Call(ast.Name("TypeVar"))):
                pass
            case ast.Assign(value=value):
                self.define(name, f"Definition {name} := {self.scope.value(value)}.")
            case _:
                self.module.refuse(node, "write a constant without an annotation")

    def define(self, name: str, text: str) -> None:
        self.parts.append((name, text))
        self.owed.append(name)

    def function(self, name: str, node: ast.FunctionDef, owner: str = "") -> str:
        module, args = self.module, node.args
        kinds = [each.annotation or ast.Name(owner) for each in args.posonlyargs + args.args]
        if args.vararg or args.kwarg or args.kwonlyargs or not node.returns:
            module.refuse(node, "give it plain parameters, and annotate them and its result")
        self.defaults += args.defaults
        names = [name for name, _ in parameters(node)]
        scope = replace(self.scope, local=frozenset(assigned(node.body))).binding(names)
        body = scope.block(code(node.body), lambda _: module.refuse(node, "end it with `return`"))
        for decorator in node.decorator_list:
            called = module.resolve(
                decorator.func if isinstance(decorator, ast.Call) else decorator
            )
            match called.path, decorator:
                case "icontract.require", ast.Call(args=[ast.Lambda(body=condition), *_]):
                    body = branch(scope.test(condition), body, "Raised")
                case "_contracts.ensure" | "builtins.property", _:
                    pass
                case _:
                    module.refuse(decorator, "decorate only with `ensure`, `require` or `property`")
        binders = " ".join(
            f"({n}' : {coq_type(module, k)})" for n, k in zip(names, kinds, strict=True)
        )
        generic = "{T : Type} " * ("(T)" in binders)
        header = f"{generic}{binders} : Result {coq_type(module, node.returns)}"
        if not any(scope.lookup(n).node is node for n in ast.walk(node) if isinstance(n, ast.Name)):
            return f"Definition {name} {header} :=\n{body}."
        again = f"let {name} := {name}_within deeper in"
        arguments = " ".join(f"{each}'" for each in names)
        return (
            f"Fixpoint {name}_within (depth_left : nat) {header} :=\n"
            f"match depth_left with O => Raised | S deeper => {again}\n{body} end.\n"
            f"Definition {name} {header} := {name}_within (S (size {names[0]}')) {arguments}."
        )

    def data(self, node: ast.ClassDef) -> Iterator[str]:
        """What a class gives: a constructor, attributes and methods."""
        module, members = self.module, code(node.body)
        bases = [ast.unparse(base).partition("[")[0] for base in node.bases]
        decorators = [ast.unparse(each) for each in node.decorator_list]
        if "Protocol" in bases and not any(code(getattr(m, "body", [m])) for m in members):
            return
        if bases == ["Enum"]:
            kind = coq_type(module, ast.Name(node.name))
            values = {ast.unparse(m.value) for m in members if isinstance(m, ast.Assign)}
            if len(values) != len(members):
                module.refuse(node, "give it nothing but cases, each with a value of its own")
            cases = " | ".join(f"{qualifier(kind)}.{defined_by(each)}" for each in members)
            yield f"Definition cases_of_{node.name} (x : {kind}) := match x with {cases} => tt end."
            return
        is_frozen = bases in ([], ["Generic"]) and decorators in _DATACLASSES
        is_stateless = not (bases or decorators or fields(node))
        if not (is_frozen or is_stateless or (bases, decorators) == (["NamedTuple"], [])):
            module.refuse(node, "make it a frozen dataclass, a NamedTuple, an Enum or a Protocol")
        self.defaults += [default for _, default in fields(node) if default]
        if kind := RECORDS.get(f"{module.name}.{node.name}", ""):
            yield from self.record(node, kind, bases == ["NamedTuple"])
        elif not is_stateless:
            yield f"Definition new_{node.name} := {self.constructor(node)}."
        for member in members:
            if not isinstance(member, ast.FunctionDef | ast.AnnAssign) or "__" in str(
                defined_by(member)
            ):
                module.refuse(member, "give a class only fields, properties and ordinary methods")

    def methods(self, node: ast.ClassDef) -> None:
        for member in node.body:
            if isinstance(member, ast.FunctionDef) and code(member.body):
                name = f"{node.name}_{member.name}"
                text = self.function(name, member, node.name)
                if "property" not in map(ast.unparse, member.decorator_list):
                    kind = coq_type(self.module, ast.Name(node.name))
                    method = f'Attribute "{member.name}" {kind} _'
                    text += "\n" + _instance(f"get_{name}", method, f"fun x => Ok ({name} x)")
                self.define(name, text)

    def record(self, node: ast.ClassDef, kind: str, is_tuple: bool) -> Iterator[str]:
        names, home = [name for name, _ in fields(node)], qualifier(kind)
        generic = "{T : Type}" * kind.endswith(" T")
        values = "; ".join(f"{home}.{name} := {name}'" for name in names)
        binders = " ".join(f"{name}'" for name in names)
        yield f"Definition new_{node.name} {generic} {binders} : {kind} := {{| {values} |}}."
        yield f'#[global] Instance is_{node.name} {generic} : Named "{node.name}" ({kind}) := {{}}.'
        for name in names:
            attribute = f'Attribute "{name}" ({kind}) _'
            yield _instance(
                f"{node.name}_{name} {generic}", attribute, f"fun x => Ok ({home}.{name} x)"
            )
        if is_tuple and len(names) == 2:
            pair = f"fun x => Ok ({home}.{names[0]} x, {home}.{names[1]} x)"
            yield _instance(f"unpack_{node.name}", f"Cast ({kind}) (_ * _)", pair)

    def constructor(self, node: ast.ClassDef) -> str:
        """That of the first union of this module which has the class as a case."""
        for alias in self.module.body:
            if isinstance(alias, ast.AnnAssign) and alias.value and node in self.cases(alias.value):
                kind = coq_type(self.module, alias.value)
                binders = "".join(f" {name}'" for name, _ in fields(node))
                built = f"({qualifier(kind)}.{node.name}{binders} : {kind})"
                return (f"fun{binders} => " if binders else "") + built
        self.module.refuse(node, "give it a record in Coq, and name that in `translator/types.py`")

    def cases(self, union: ast.expr) -> list[ast.ClassDef]:
        """The cases of a union that are constructors in Coq."""
        union = unquoted(union)
        if isinstance(union, ast.BinOp):
            return self.cases(union.left) + self.cases(union.right)
        found = self.module.resolve(union.value if isinstance(union, ast.Subscript) else union)
        return (
            [found.node]
            if isinstance(found.node, ast.ClassDef) and found.path not in RECORDS
            else []
        )

    def alias(self, name: str, value: ast.expr) -> Iterator[str]:
        """For a union: the test for each case, and each field of any case."""
        is_union = isinstance(value, ast.BinOp) and ast.unparse(value.right) != "None"
        if is_union and ast.unparse(value) not in UNIONS:
            self.module.refuse(value, "give Coq the same cases, and see `translator/types.py`")
        kind, having = coq_type(self.module, value), dict[str, list[str]]()
        for case in self.cases(value):
            names, built = [name for name, _ in fields(case)], f"{qualifier(kind)}.{case.name}"
            test = f"fun x => match x with {built}{' _' * len(names)} => Some tt | _ => None end"
            yield _instance(f"{name}_is_{case.name}", f'Case "{case.name}" {kind} unit', test)
            for wanted in names:
                holes = " ".join("it" if each == wanted else "_" for each in names)
                having.setdefault(wanted, []).append(f"{built} {holes}")
        for wanted, patterns in having.items():
            getter = f"fun x => match x with {' | '.join(patterns)} => Ok it | _ => Raised end"
            yield _instance(f"{name}_{wanted}", f'Attribute "{wanted}" {kind} _', getter)


def _instance(name: str, kind: str, value: str) -> str:
    return f"#[global] Instance {name} : {kind} | 1 := {value}."


def translate(module: Module) -> Translation:
    translation = Translation(module)
    _ = module.names  # This refuses a statement that defines nothing.
    classes = [node for node in module.body if isinstance(node, ast.ClassDef)]
    for node in module.body:
        translation.add(node)
        # A method of a union's case needs the fields, which come with the union.
        if node in classes and f"{module.name}.{node.name}" in RECORDS:
            translation.methods(classes.pop(classes.index(node)))
    for node in classes:
        translation.methods(node)
    if translation.defaults:
        values = translation.scope.display(translation.defaults)
        translation.define("defaults", f"Definition defaults := {values}.")
    return translation
