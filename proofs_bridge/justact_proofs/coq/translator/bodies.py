"""Expressions and statements. Each becomes a term of type `Result _`: a value, or an exception.

A Python variable `x` is `x'`. The operators and functions `py_*` are in `Python/Builtins.v`.
"""

import ast
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

from justact_proofs.coq.translator.sources import PRIMITIVES, Global, Module, code
from justact_proofs.coq.translator.types import coq_type

_BUILTINS = {
    *(f"builtins.{name}" for name in ("abs", "all", "any", "len", "max", "sorted", "zip")),
    *(f"builtins.{name}" for name in ("enumerate", "frozenset", "list", "str", "tuple")),
    *("fractions.Fraction", "itertools.combinations", "math.floor"),
}
_OPERATORS = (ast.Add, ast.Sub, ast.Mult, ast.Pow, ast.BitOr)
_COMPARISONS = (ast.Eq, ast.Lt, ast.LtE, ast.Gt, ast.GtE, ast.In)
_NEGATED: dict[type[ast.cmpop], ast.cmpop] = {
    ast.NotEq: ast.Eq(),
    ast.NotIn: ast.In(),
    ast.IsNot: ast.Is(),
}

Parameters = list[tuple[str, ast.expr | None]]
Rest = Callable[["Scope"], str]


def call(function: str, *arguments: str, wrap: str = "") -> str:
    """The arguments come first, so that Coq has found their types when it gets to the function."""
    binds = "".join(f"arg{n} <- {each};; " for n, each in enumerate(arguments))
    names = "".join(f" arg{n}" for n in range(len(arguments)))
    return f"({binds}{wrap}({function}{names}))"


def build(constructor: str, *arguments: str) -> str:
    return call(constructor, *arguments, wrap="Ok ")


def fit(value: str) -> str:
    """The value, at the type that its place needs."""
    return call("cast", value)


def fields(node: ast.ClassDef) -> Parameters:
    """A dataclass's fields, each with its default."""
    return [(ast.unparse(s.target), s.value) for s in node.body if isinstance(s, ast.AnnAssign)]


def parameters(node: ast.FunctionDef | ast.Lambda) -> Parameters:
    names = [each.arg for each in node.args.posonlyargs + node.args.args]
    defaults = [None] * (len(names) - len(node.args.defaults)) + node.args.defaults
    return list(zip(names, defaults, strict=True))


def assigned(nodes: Iterable[ast.AST]) -> list[str]:
    """The variables that these statements or targets may bind, in order."""
    names: list[str] = []
    for node in nodes:
        match node:
            case ast.Name(name, ast.Store()) | ast.MatchAs(None, str(name)):
                names.append(name)
            case ast.ListComp() | ast.GeneratorExp():
                pass
            case _:
                names += assigned(ast.iter_child_nodes(node))
    return list(dict.fromkeys(names))


@dataclass(frozen=True)
class Scope:
    """`bound` are the variables that have a value here, and `local` all that hide a global."""

    module: Module
    writing: Module
    bound: frozenset[str] = frozenset()
    local: frozenset[str] = frozenset()
    on_break: Rest | None = None

    def binding(self, names: Iterable[str]) -> "Scope":
        return replace(self, bound=self.bound.union(names), local=self.local.union(names))

    def lookup(self, node: ast.expr) -> Global:
        """The global that a dotted name stands for. Of anything else, the path is empty."""
        first = node
        while isinstance(first, ast.Attribute):
            first = first.value
        is_global = isinstance(first, ast.Name) and first.id not in self.local
        return self.module.resolve(node) if is_global else Global("")

    def name(self, found: Global, prefix: str = "") -> str:
        source, _, name = found.path.rpartition(".")
        return prefix + name if found.home is self.writing else f"{source}.{prefix}{name}"

    def test(self, node: ast.expr) -> str:
        """An expression of which only the truth matters."""
        if isinstance(node, ast.BoolOp):
            return self.connect(node.op, [self.test(each) for each in node.values])
        return call("py_bool", self.value(node))

    def connect(self, operator: ast.boolop, operands: Sequence[str]) -> str:
        first, *rest = operands
        if not rest:
            return first
        later = self.connect(operator, rest)
        is_and = isinstance(operator, ast.And)
        return branch(first, later, "(Ok false)") if is_and else branch(first, "(Ok true)", later)

    def value(self, node: ast.expr) -> str:
        match node:
            case ast.Constant(None):
                return "(Ok py_None)"
            case ast.Constant(bool(truth)):
                return f"(Ok {str(truth).lower()})"
            case ast.Constant(int(number)):
                return f"(Ok {number}%{'nat' if number < 1000 else 'Z'})"
            case ast.Constant(str(text)) if text.isascii() and '"' not in text:
                return f'(Ok "{text}")'
            case ast.Name(name) if name in self.bound:
                return f"(Ok {name}')"
            case ast.Name() | ast.Attribute() if (found := self.lookup(node)).path:
                return self.constant(node, found)
            case ast.Attribute(owner, name):
                return call(f'attribute "{name}"', self.value(owner))
            case ast.Tuple(items) | ast.List(items):
                return self.display(items)
            case ast.Set(items):
                return call("py_frozenset", self.display(items))
            case ast.Dict([]):
                return "py_dict"
            case ast.Dict([None, ast.expr() as key], [old, new]):
                return call("py_set", self.value(old), self.value(key), self.value(new))
            case ast.Subscript(owner, index):
                return self.subscript(owner, index)
            case ast.BoolOp(operator, operands):
                return self.connect(operator, [self.value(each) for each in operands])
            case ast.UnaryOp(ast.Not(), operand):
                return call("py_not", self.test(operand))
            case ast.BinOp(left, op, right) if isinstance(op, _OPERATORS):
                return call(f"py_{type(op).__name__}", self.value(left), self.value(right))
            case ast.Compare(left, operators, rest):
                links = map(self.compare, [left, *rest], operators, rest)
                return self.connect(ast.And(), list(links))
            case ast.IfExp(test, ast.Constant(None) as none, some):
                unless = call("py_not", self.test(test))
                return branch(unless, self.value(some), fit(self.value(none)))
            case ast.IfExp(test, yes, no):
                return branch(self.test(test), self.value(yes), fit(self.value(no)))
            case ast.ListComp(item, clauses):
                return self.comprehension(item, clauses)
            case ast.Lambda(body=body) if [d for _, d in parameters(node)] == [None]:
                # It sees no outer variable, since that might change before it is called.
                [(name, _)] = parameters(node)
                inner = replace(self, bound=frozenset()).binding([name])
                return f"(Ok (fun {name}' => {inner.value(body)}))"
            case ast.Call():
                return self.invocation(node)
            case ast.Name():
                self.module.refuse(node, "assign it first on every path, and outside any loop")
            case ast.NamedExpr():
                self.module.refuse(node, "assign it in a statement of its own")
        self.module.refuse(
            node, "write it with a list comprehension, `if` or a function of the spec"
        )

    def constant(self, node: ast.expr, found: Global) -> str:
        match found.node, node:
            case ast.FunctionDef(), _:
                return f"(Ok {self.name(found)})"
            case ast.Assign(), _:
                return self.name(found)
            case None, ast.Attribute(owner, name) if self.lookup(owner).home:
                enum = coq_type(self.module, owner).strip("()")
                return f"(Ok ({enum.rpartition('.')[0]}.{name} : {enum}))"
        if found.path == "builtins.repr":
            return "(Ok py_repr)"
        self.module.refuse(node, "use a function, a constant or an enum of the spec")

    def display(self, items: Sequence[ast.expr]) -> str:
        if not items:
            return "(Ok nothing)"
        first, rest = items[0], self.display(items[1:])
        if isinstance(first, ast.Starred):
            return build("spread", self.value(first.value), rest)
        return build("item", self.value(first), rest)

    def subscript(self, owner: ast.expr, index: ast.expr) -> str:
        match owner, index:
            case ast.Dict(keys, values), _ if None not in keys:
                rows = [
                    build("pair", self.value(key), self.value(value))
                    for key, value in zip(filter(None, keys), values, strict=True)
                ]
                table = "(Ok nil)"
                for row in reversed(rows):
                    table = build("cons", row, table)
                return call("py_lookup", table, self.value(index))
            case _, ast.Constant(int(position)):
                return call(f"py_part {position}", self.value(owner))
            case _, ast.UnaryOp(ast.USub(), ast.Constant(1)):
                return call("py_last", self.value(owner))
            case _, ast.Slice(None, ast.expr() as end, None):
                return call("py_slice", self.value(owner), fit(self.value(end)))
        self.module.refuse(owner, "index it as `[0]`, `[-1]` or `[:end]`")

    def compare(self, left: ast.expr, operator: ast.cmpop, right: ast.expr) -> str:
        if opposite := _NEGATED.get(type(operator)):
            return call("py_not", self.compare(left, opposite, right))
        if isinstance(operator, _COMPARISONS):
            return call(f"py_{type(operator).__name__}", self.value(left), self.value(right))
        if ast.unparse(right) != "None":
            self.module.refuse(right, "use `is` only with `None`")
        return call("py_is_None", self.value(left))

    def comprehension(self, item: ast.expr, clauses: Sequence[ast.comprehension]) -> str:
        if not clauses:
            return f"(it <- {self.value(item)};; Ok [it])"
        first, *later = clauses

        def body(inner: Scope) -> str:
            items = inner.comprehension(item, later)
            tests = [inner.test(each) for each in first.ifs]
            return branch(inner.connect(ast.And(), tests), items, "(Ok [])") if tests else items

        source = call("py_iter", self.value(first.iter))
        inner = replace(self, local=self.local.union(assigned(c.target for c in clauses)))
        turn = inner.assign(first.target, "(Ok it)", body)
        return f"(all <- {source};; each all (fun it => {turn}))"

    def invocation(self, node: ast.Call) -> str:
        found, keywords = self.lookup(node.func), {k.arg or "": k.value for k in node.keywords}
        match found.path, found.node, node.args:
            case _, ast.FunctionDef() as function, _:
                return call(self.name(found), *self.arguments(node, found, parameters(function)))
            case _, ast.ClassDef() as record, _:
                values = self.arguments(node, found, fields(record))
                return build(self.name(found, "new_"), *values)
            case "dataclasses.replace", _, [old]:
                return self.replacement(node, old, keywords)
            case "builtins.isinstance", _, [subject, kinds]:
                return self.instance(self.value(subject), kinds)
            case "typing.cast", _, [_, subject]:
                return self.value(subject)
            case "builtins.frozenset", _, []:
                return call("py_frozenset", self.display([]))
            case "builtins.tuple" | "builtins.frozenset", _, [ast.GeneratorExp(item, clauses)]:
                return call(f"py_{found.path.partition('.')[2]}", self.comprehension(item, clauses))
            case path, _, given if path in _BUILTINS:
                name = "_".join(["py", path.rpartition(".")[2], *keywords])
                return call(name, *map(self.value, [*given, *keywords.values()]))
            case path, _, given if path in PRIMITIVES and not keywords:
                values = [fit(self.value(each)) for each in given]
                return call(f"py_{path.rpartition('.')[2]}", *values)
            case "", _, given if not keywords:
                if isinstance(node.func, ast.Attribute) and node.func.attr == "get":
                    return call("py_get", *map(self.value, [node.func.value, *given]))
                values = [fit(self.value(each)) for each in given]
                return f"(function <- {self.value(node.func)};; {call('function', *values)})"
        self.module.refuse(node, "define what it calls in the spec, or use a listed built-in")

    def arguments(self, node: ast.Call, found: Global, wanted: Parameters) -> list[str]:
        """A value for each parameter: by position, by name or by default."""
        names = [name for name, _ in wanted]
        given = [*zip(names, node.args, strict=False), *((k.arg, k.value) for k in node.keywords)]
        theirs = Scope(found.home or self.module, self.writing)
        values = {name: theirs.value(default) for name, default in wanted if default}
        values |= {name or "": self.value(value) for name, value in given}
        if values.keys() != set(names) or len(dict(given)) != len(node.args + node.keywords):
            self.module.refuse(node, f"give one value each for {', '.join(names)}")
        return [fit(values[name]) for name in names]

    def replacement(self, node: ast.Call, old: ast.expr, changes: dict[str, ast.expr]) -> str:
        """Coq checks the guess at the class."""
        for record in self.module.body:
            if isinstance(record, ast.ClassDef) and changes.keys() <= dict(fields(record)).keys():
                kind = coq_type(self.module, ast.Name(record.name))
                values = [
                    fit(self.value(changes[name]))
                    if name in changes
                    else call(f'attribute "{name}"', "(Ok old)")
                    for name, _ in fields(record)
                ]
                new = build(f"new_{record.name}", *values)
                return f"(old <- ({self.value(old)} : Result {kind});; {new})"
        self.module.refuse(node, "use `replace` only on a class of this module")

    def instance(self, subject: str, kinds: ast.expr) -> str:
        if isinstance(kinds, ast.BinOp) and isinstance(kinds.op, ast.BitOr):
            tests = [self.instance(subject, each) for each in (kinds.left, kinds.right)]
            return self.connect(ast.Or(), tests)
        return call(f'py_isinstance "{self.lookup(kinds).path.rpartition(".")[2]}"', subject)

    def assign(self, target: ast.expr, value: str, rest: Rest) -> str:
        match target:
            case ast.Name(name):
                return f"({name}' <- {value};;\n{rest(self.binding([name]))})"
            case ast.Tuple([ast.Name(first), *others]) if _are_distinct_names(target.elts):
                names = [ast.unparse(each) for each in others]
                parts = "".join(f"{n}' <- Ok (snd it);; it <- Ok (fst it);; " for n in names[::-1])
                later = rest(self.binding([first, *names]))
                return f"(it <- {fit(value)};; {parts}{first}' <- Ok it;;\n{later})"
        self.module.refuse(target, "assign to one variable, or to several that differ")

    def block(self, statements: Sequence[ast.stmt], then: Rest) -> str:
        """The statements, and `then` wherever they end without a `return`."""
        if not statements:
            return then(self)
        node = statements[0]

        def rest(scope: Scope) -> str:
            return replace(scope, on_break=self.on_break).block(statements[1:], then)

        match node:
            case ast.Return(ast.expr() as result):
                return self.result(result)
            case ast.Assign([target], value):
                return self.assign(target, self.value(value), rest)
            case ast.AnnAssign(target, kind, ast.expr() as value):
                typed = f"({fit(self.value(value))} : Result {coq_type(self.module, kind)})"
                return self.assign(target, typed, rest)
            case ast.If(test, yes, no):
                return branch(self.test(test), self.block(yes, rest), self.block(no, rest))
            case ast.Match(subject, cases):
                term = rest(self)
                for case in reversed(cases):
                    if case.guard:
                        self.module.refuse(case.guard, "test it with an `if` inside the case")
                    body = self.binding(assigned([case.pattern])).block(case.body, rest)
                    term = self.pattern(case.pattern, "subject", body, term)
                if any(
                    isinstance(n, ast.Match) for s in statements for n in ast.walk(s) if n != node
                ):
                    self.module.refuse(node, "keep to one `match` in a function")
                return f"(subject <- {self.value(subject)};;\n{term})"
            case ast.For(orelse=[]) | ast.While(orelse=[]):
                return self.loop(node, rest)
            case ast.Break() if self.on_break:
                return self.on_break(self)
        self.module.refuse(
            node, "use `=`, `if`, `match`, `for`, `while` or `return`; change no value"
        )

    def result(self, node: ast.expr) -> str:
        if isinstance(node, ast.IfExp):
            return branch(self.test(node.test), self.result(node.body), self.result(node.orelse))
        return fit(self.value(node))

    def pattern(self, node: ast.pattern, subject: str, yes: str, no: str) -> str:
        if self.bound.intersection(assigned([node])):
            self.module.refuse(node, "capture under a new name")
        match node:
            case ast.MatchAs(None, name):
                return f"({name or 'it'}' <- Ok {subject};; {yes})"
            case ast.MatchValue(value):
                return branch(call("py_Eq", f"(Ok {subject})", self.value(value)), yes, no)
            case ast.MatchClass(ast.Name("str") as kind, [inner], []):
                yes = self.pattern(inner, subject, yes, no)
                return branch(self.instance(f"(Ok {subject})", kind), yes, no)
            case ast.MatchSequence(parts):
                names = [f"{subject}_{n}" for n in range(len(parts))]
                for part, name in reversed(list(zip(parts, names, strict=True))):
                    yes = self.pattern(part, name, yes, no)
                cases = f"Some [{'; '.join(names)}] => {yes} | _ => {no}"
                return f"(it <- py_sequence {subject};; match it with {cases} end)"
        self.module.refuse(node, "match on names, constants, `str(...)` and sequences of those")

    def loop(self, node: ast.For | ast.While, rest: Rest) -> str:
        """Its state is the variable that has a value before it, and is assigned in it."""
        names = [name for name in assigned([node]) if name in self.bound]
        if len(names) > 1:
            self.module.refuse(node, "let a loop carry one variable from turn to turn")
        start, state = (f"{names[0]}'",) * 2 if names else ("tt", "_")
        inner = replace(self, on_break=rest)

        def turn(scope: Scope) -> str:
            return scope.block(code(node.body), lambda _: call("again", fit(f"(Ok {start})")))

        if isinstance(node, ast.While):
            body = branch(self.test(node.test), turn(inner), rest(self))
            return f"(while_loop fuel {start} (fun {state} again =>\n{body}))"
        body = f"(fun it {state} again =>\n{inner.assign(node.target, '(Ok it)', turn)})"
        loop = f"for_loop all {start} {body} (fun {state} =>\n{rest(self)})"
        return f"(all <- {call('py_iter', self.value(node.iter))};; {loop})"


def _are_distinct_names(targets: list[ast.expr]) -> bool:
    names = [each.id for each in targets if isinstance(each, ast.Name)]
    return 1 < len(names) == len(targets) and all(n == "_" or names.count(n) == 1 for n in names)


def branch(test: str, yes: str, no: str) -> str:
    return f"(choose {test}\n(fun _ => {yes})\n(fun _ => {no}))"
