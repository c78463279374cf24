"""A small language like BraneScript: compiled to Brane's format, or run directly as the oracle.

A program is `{function: (parameters, locals, statements)}`, with `main` among them. The compiler
lists no inputs, so all that is found comes from following the data.
"""

from typing import NamedTuple

BUILTINS = [("print", 1, "void"), ("commit_result", 2, "data")]
VARIABLES = ["g", "h", "p", "x", "q", "y", "self", "z"]


def op(kind, **fields):
    return {"kind": kind, **fields}


def signature(name, count, returns):
    return {"n": name, "a": [op("any")] * count, "r": op(returns)}


class Compiler:
    def __init__(self, program):
        self.funcs = BUILTINS + [(n, len(f[0]), "any") for n, f in program.items() if n != "main"]
        self.numbers = {entry[0]: number for number, entry in enumerate(self.funcs)}
        self.tasks, bodies = [], {}
        for name, (parameters, own, statements) in program.items():
            self.edges = bodies[name] = []
            for variable in [*reversed(parameters), *own]:
                self.lin(op("vrd", d=VARIABLES.index(variable)))
                if variable in parameters:
                    self.lin(op("vrs", d=VARIABLES.index(variable)))
            self.each(statements)
            self.edges.append(op("stp") if name == "main" else op("ret", r=[]))
        methods = [self.numbers["get"]] if "get" in program else []
        classes = [
            {"n": "Data", "p": [{"n": "name"}], "m": []},
            {"n": "Pair", "p": [{"n": "right"}, {"n": "left"}], "m": methods},
        ]
        table = {"funcs": [signature(*entry) for entry in self.funcs], "tasks": self.tasks}
        self.workflow = {
            "id": "w",
            "table": table | {"classes": classes, "vars": [{"n": name} for name in VARIABLES]},
            "graph": bodies.pop("main"),
            "funcs": {self.numbers[name]: body for name, body in bodies.items()},
        }

    def emit(self, kind, **fields):
        self.edges.append(op(kind, n=len(self.edges) + 1, **fields))
        return self.edges[-1]

    def lin(self, *instructions):
        return self.emit("lin", i=list(instructions))

    def each(self, items):
        for item in items:
            self.one(item)

    def one(self, item):
        match item:
            case str():
                self.lin(op("vrg", d=VARIABLES.index(item)))
            case ("data", name):
                self.lin(op("str", v=name[:1]), op("str", v=name[1:]), op("add"), op("ins", d=0))
            case ("task", name, *arguments):
                self.each(arguments)
                self.tasks.append(
                    op("cmp", p="pk", v="1.0.0", d=signature(name, len(arguments), "res"))
                )
                self.emit("nod", t=len(self.tasks) - 1, l="all", s=None, i={}, r=f"r_{name}")
            case ("commit", name, value):
                self.lin(op("str", v=name))
                self.one(("call", "commit_result", value))
            case ("call", name, *arguments):
                self.each(arguments)
                self.lin(op("fnc", d=self.numbers[name]))
                self.emit("cll", i=[], r=[])
            case ("array", *parts):
                self.each(parts)
                self.lin(op("arr", l=len(parts), t=op("any")))
            case ("index", array, index):
                self.one(array)
                known = [op("int", v=index or 0)]
                self.lin(*known, *([op("neg")] if index is None else []), op("arx", t=op("any")))
            case ("pair", left, right):
                self.each([left, right])
                self.lin(op("ins", d=1))
            case ("field", pair, name):
                self.one(pair)
                self.lin(op("prj", f=name))
                if name == "get":
                    self.emit("cll", i=[], r=[])
            case ("parallel", strategy, *arms):
                fork = self.emit("par", b=[])
                for arm in arms:
                    fork["b"].append(len(self.edges))
                    self.one(("return", arm))
                fork["m"] = len(self.edges)
                self.emit("join", m=strategy)
            case ("set", variable, value):
                self.one(value)
                self.lin(op("cst", t=op("any")), op("vrs", d=VARIABLES.index(variable)))
            case ("do", value):
                self.lin(op("mpp"))
                self.one(value)
                self.lin(op("dpp"))
            case ("return", value):
                self.one(value)
                self.emit("ret", r=[])
            case ("if" | "while", body, *rest):
                start = len(self.edges) + 1
                if item[0] == "while":
                    self.emit("loop", c=start)
                self.lin(op("bol", v=True))
                branch = self.emit("brc", t=len(self.edges) + 1)
                self.each(body)
                end = self.lin()
                branch["f"] = len(self.edges)
                self.each(rest[0] if rest else [])
                end["n"] = start if item[0] == "while" else len(self.edges)


class Returned(Exception):
    pass


class Exhausted(Exception):
    pass


class Pair(NamedTuple):
    left: object
    right: object


def names_in(value):
    if isinstance(value, list | Pair):
        return {name for part in value for name in names_in(part)}
    return {value} - {None}


class Run:
    """One run, with choices by `random`. `read` has each task's inputs by its output."""

    def __init__(self, program, random):
        self.program, self.random, self.read, self.fuel = program, random, {}, 300
        try:
            self.call("main", [], [])
        except Exhausted:
            self.fuel = 0

    def call(self, name, arguments, frames):
        parameters, own, statements = self.program[name]
        frame = dict(zip(parameters, arguments, strict=True)) | dict.fromkeys(own)
        try:
            self.each(statements, [frame, *frames])
        except Returned as result:
            return result.args[0]
        return None

    def each(self, items, frames):
        return [self.one(item, frames) for item in items]

    def one(self, item, frames):
        self.fuel -= 1
        if self.fuel < 0 or len(frames) > 12:
            raise Exhausted
        match item:
            case str():
                return next(frame[item] for frame in frames if item in frame)
            case ("data", name):
                return name
            case ("task" | "commit", name, *arguments):
                output = f"r_{name}" if item[0] == "task" else name
                inputs = names_in(self.each(arguments, frames))
                self.read.setdefault(output, set()).update(inputs)
                return output
            case ("call", name, *arguments):
                return self.call(name, self.each(arguments, frames), frames)
            case ("array", *parts):
                return self.each(parts, frames)
            case ("index", array, index):
                parts = self.one(array, frames)
                if isinstance(parts, list):
                    return self.random.choice(parts) if index is None else parts[index]
            case ("pair", *parts):
                return Pair(*self.each(parts, frames))
            case ("field", pair, name):
                if not isinstance(pair := self.one(pair, frames), Pair):
                    return None
                return self.call("get", [pair], frames) if name == "get" else getattr(pair, name)
            case ("parallel", strategy, *arms):
                values = [self.one(arm, list(map(dict, frames))) for arm in arms]
                return values if strategy == "All" else self.random.choice(values)
            case ("set", variable, value):
                result = self.one(value, frames)
                next(frame for frame in frames if variable in frame)[variable] = result
            case ("do", value):
                self.one(value, frames)
            case ("return", value):
                raise Returned(self.one(value, frames))
            case ("if", then, otherwise):
                self.each(self.random.choice([then, otherwise]), frames)
            case ("while", body):
                while self.random.random() < 0.7:
                    self.each(body, frames)
        return None


def random_program(random):
    count = iter(range(10**6))

    def value(scope, depth):
        def sub():
            return value(scope, depth - 1)

        def pair():
            return ("pair", sub(), sub())

        leaves = [lambda: random.choice(scope)] * 2 + [lambda: ("data", f"d{next(count)}")]
        others = [
            *[lambda: ("task", f"t{next(count)}", sub(), random.choice(scope))] * 3,
            lambda: ("commit", f"c{next(count)}", sub()),
            lambda: ("call", random.choice("fk"), sub()),
            lambda: ("array", sub(), sub()),
            lambda: ("index", sub(), random.choice([0, 1, None])),
            pair,
            lambda: ("field", sub(), random.choice(["left", "right"])),
            lambda: ("field", pair(), "get"),
            lambda: ("parallel", random.choice(["All", "First", "Last"]), sub(), sub()),
        ]
        return random.choice(leaves + others * (depth > 0))()

    def block(scope, depth):
        simple = [lambda: ("set", random.choice(scope), value(scope, 2))] * 4
        nested = [
            lambda: ("if", block(scope, depth - 1), block(scope, depth - 1)),
            lambda: ("if", [("return", value(scope, 1))], []),
            lambda: ("while", block(scope, depth - 1)),
            lambda: ("do", value(scope, 2)),
        ]
        return [random.choice(simple + nested * (depth > 0))() for _ in range(2)]

    def function(parameter, own):
        scope = ["g", parameter, own]
        return [parameter], [own], [*block(scope, 1), ("return", value(scope, 1))]

    start = [("set", name, ("data", f"d{name}")) for name in "gh"]
    return {
        "main": ([], ["g", "h"], [*start, *block("gh", 2), ("do", ("task", "last", "g", "h"))]),
        "f": function("p", "x"),
        "k": function("q", "y"),
        "get": (["self"], [], [("return", ("field", "self", "left"))]),
    }
