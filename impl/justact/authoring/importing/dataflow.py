"""Which data may reach each task of a Brane workflow, on any path.

This runs the workflow on sets of values until no set grows. Every branch goes both ways. An array
or an instance stands for all that one instruction makes, and calls are told apart by their last
few callers, so loops and recursion end.
"""

import heapq
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias, TypeVar

import msgspec

from justact.authoring.importing import wir
from justact.errors import InputError, UnavailableError
from justact.terminal import visible

T = TypeVar("T")
MAIN = -1
COMMIT = "commit_result"
MAX_STEPS = 500_000
_CALLERS = 4
_MAX_JOINED, _MAX_LENGTH = 64, 1000
_NOWHERE = 2**32 - 1
"""Brane ends a path by jumping to the largest index that the machine has."""
_BINARY = {"and", "or", "sub", "mul", "div", "mod", "eq", "ne", "lt", "le", "gt", "ge"}


class Site(NamedTuple):
    function: int
    edge: int


class _Point(NamedTuple):
    """An instruction, in a call. These sort in about the order in which they run."""

    callers: tuple[tuple[Site, int], ...]
    function: int
    edge: int
    instruction: int = 0

    @property
    def site(self) -> Site:
        return Site(self.function, self.edge)


@dataclass(frozen=True)
class Data:
    """A dataset or a result, and the task that made it, if one did. The name may be unknown."""

    name: str | None
    is_result: bool = False
    maker: Site | None = None


@dataclass(frozen=True)
class _Compound:
    """An array, or an instance of the class `of`."""

    origin: _Point
    of: int | None = None


@dataclass(frozen=True)
class _Callable:
    function: int
    instance: _Compound | None = None


_Value: TypeAlias = frozenset[Data | _Compound | _Callable | str | int | None]
"""`None` is any number, truth value or text."""
_ANY: _Value = frozenset([None])
_NOTHING: _Value = frozenset()


class _State(NamedTuple):
    """On the stack, `None` is a marker. A variable that is a name holds that dataset's versions."""

    stack: tuple[_Value | None, ...]
    variables: dict[int | str, _Value]


@dataclass
class Use:
    """One task or `commit_result`. The `definition` of the latter is `None`."""

    definition: wir.TaskDefinition | None
    inputs: set[Data] = field(default_factory=set)
    outputs: set[Data] = field(default_factory=set)


class Flow:
    """A workflow's `uses` of data, in the order first reached, and what is `returned`."""

    def __init__(self, workflow: wir.Workflow, name: str) -> None:
        self.uses: dict[Site, Use] = {}
        self.returned: set[Data] = set()
        self.bodies = {MAIN: workflow.graph, **dict(sorted(workflow.funcs.items()))}
        self._table, self._name = workflow.table, name
        self._states: dict[_Point, _State] = {}
        self._queue: list[tuple[tuple[int, ...], _Point]] = []
        self._queued: set[_Point] = set()
        self._parts: dict[object, _Value] = {}
        self._exits: dict[object, _State] = {}
        self._watchers: defaultdict[object, set[_Point]] = defaultdict(set)
        self._said_returned: list[Data] = []
        self._locals = {function: _declared(body) for function, body in self.bodies.items()}
        self._at = _Point((), MAIN, 0)
        self._stack: list[_Value | None] = []
        self._variables: dict[int | str, _Value] = {}
        self._solve()
        self._add_annotations()

    def error(self, site: Site, cause: str) -> InputError:
        body = "graph" if site.function == MAIN else f"funcs.{site.function}"
        return InputError.at(self._name, visible(f"{body}[{site.edge}]: {cause}"))

    def _solve(self) -> None:
        self._reach(self._at, _State((), {}))
        for _ in range(MAX_STEPS):
            if not self._queue:
                return
            _, self._at = heapq.heappop(self._queue)
            self._queued.remove(self._at)
            state = self._states[self._at]
            self._stack, self._variables = list(state.stack), dict(state.variables)
            self._edge(self.bodies[self._at.function][self._at.edge])
        raise UnavailableError.at(self._name, "undecided: the workflow has too many paths")

    # Where things go.

    def _wake(self, points: Iterable[_Point]) -> None:
        for point in set(points) - self._queued:
            self._queued.add(point)
            path = [number for site, arm in point.callers for number in (site.edge, arm)]
            heapq.heappush(self._queue, ((*path, point.edge, _NOWHERE), point))

    def _reach(self, point: _Point, state: _State) -> None:
        size = len(self.bodies[point.function])
        if size < point.edge < _NOWHERE:
            raise self.error(self._at.site, f"it leads to edge {point.edge}, which is not there")
        if point.edge >= size:
            self._leave(point, _NOTHING)
        elif (new := self._merged(self._states.get(point), state)) != self._states.get(point):
            self._states[point] = new
            self._wake([point])

    def _go(self, edge: int, instruction: int = 0) -> None:
        state = _State(tuple(self._stack), dict(self._variables))
        self._reach(self._at._replace(edge=edge, instruction=instruction), state)

    def _merged(self, old: _State | None, new: _State) -> _State:
        if old is None:
            return new
        # A statement may leave a value behind. Nothing pops that, so only the tops must agree.
        stack: list[_Value | None] = []
        for one, other in zip(reversed(old.stack), reversed(new.stack), strict=False):
            if (one is None) != (other is None):
                raise self.error(self._at.site, "two paths meet with different stacks")
            stack.append(None if one is None or other is None else one | other)
        return _State(tuple(reversed(stack)), _either(old.variables, new.variables))

    def _enter(self, function: int, edge: int, arm: int, stack: Sequence[_Value]) -> _State | None:
        """Starts a call or a parallel arm. Gives how it ends, once that is known."""
        callers = (*self._at.callers, (self._at.site, arm))[-_CALLERS:]
        self._watchers[callers, function].add(self._at)
        self._reach(_Point(callers, function, edge), _State(tuple(stack), dict(self._variables)))
        return self._exits.get((callers, function))

    def _leave(self, point: _Point, value: _Value) -> None:
        key = (point.callers, point.function)
        if not point.callers:
            self.returned.update(self._data_in(value))
        new = self._merged(self._exits.get(key), _State((value,), dict(self._variables)))
        if new != self._exits.get(key):
            self._exits[key] = new
            self._wake(self._watchers[key])

    # Edges.

    def _edge(self, edge: wir.Edge) -> None:
        match edge:
            case wir.Linear():
                self._linear(edge)
            case wir.Node():
                self._task(edge)
            case wir.Branch():
                self._pop()
                otherwise = edge.merge if edge.otherwise is None else edge.otherwise
                self._go(edge.then)
                self._go(_NOWHERE if otherwise is None else otherwise)
            case wir.Loop():
                self._go(edge.condition)
            case wir.Parallel():
                self._parallel(edge)
            case wir.Join():
                raise self.error(self._at.site, "this join is reached without its parallel edge")
            case wir.Call():
                self._call(edge)
            case wir.Return():
                values = [each for each in self._stack if each is not None]
                self._said_returned += [] if self._at.callers else _named(edge.results)
                self._leave(self._at, values[-1] if values else _NOTHING)
            case wir.Stop():
                self._leave(self._at, _NOTHING)

    def _task(self, edge: wir.Node) -> None:
        definition = self._defined(self._table.tasks, edge.task, "task")
        use = self.uses.setdefault(self._at.site, Use(definition))
        for value in self._pop_many(len(definition.function.arguments)):
            use.inputs.update(self._data_in(value))
        made = [] if edge.result is None else [Data(edge.result, True, self._at.site)]
        use.outputs.update(made)
        kind = definition.function.returns.kind
        if kind != "void":
            unknown = Data(None, kind == "res") if kind in ("data", "res") else None
            self._stack.append(frozenset(made) or frozenset([unknown]))
        self._go(edge.next)

    def _parallel(self, edge: wir.Parallel) -> None:
        join = self._defined(self.bodies[self._at.function], edge.merge, "edge")
        if not isinstance(join, wir.Join):
            raise self.error(self._at.site, f"its arms meet at edge {edge.merge}, which is no join")
        exits = [self._enter(self._at.function, e, arm, ()) for arm, e in enumerate(edge.arms)]
        if not any(exits) and edge.arms:
            return
        values = [(each and each.stack[0]) or _NOTHING for each in exits]
        # Each arm has a copy of the variables, but what it commits is there for all.
        committed: dict[int | str, _Value] = {}
        for key, versions in (pair for end in exits if end for pair in end.variables.items()):
            if isinstance(key, str) and versions != (before := _held(self._variables, key)):
                unfinished = before if join.strategy == "First" else _NOTHING
                committed[key] = committed.get(key, unfinished) | versions
        self._variables |= committed
        if join.strategy == "All":
            self._stack.append(self._compound(values))
        elif join.strategy in ("First", "FirstBlocking", "Last"):
            self._stack.append(_NOTHING.union(*values))
        elif join.strategy != "None":
            self._stack.append(_ANY)
        self._go(join.next)

    def _call(self, edge: wir.Call) -> None:
        callees = self._pop()
        if callees and not any(isinstance(each, _Callable) for each in callees):
            raise self.error(self._at.site, "it calls something that is not a function")
        stack, variables = self._stack, self._variables
        for callee in sorted((c for c in callees if isinstance(c, _Callable)), key=repr):
            self._stack, self._variables = list(stack), dict(variables)
            function = self._defined(self._table.funcs, callee.function, "function")
            own: list[_Value] = [frozenset([callee.instance])] if callee.instance else []
            arguments = own + self._pop_many(len(function.arguments) - len(own))
            if callee.function in self.bodies:
                end = self._enter(callee.function, 0, 0, arguments)
                if end is None:
                    continue
                # The callee may set any variable in scope, but has its own of those it declares.
                declared = self._locals[callee.function]
                self._variables = {k: v for k, v in end.variables.items() if k not in declared}
                self._variables |= {k: v for k, v in variables.items() if k in declared}
                result = end.stack[0] or _NOTHING
            elif function.name == COMMIT and len(arguments) == 2:
                result = self._commit(edge, *arguments)
            elif function.name in ("print", "println", "len"):
                result = _ANY if function.name == "len" else _NOTHING
            else:
                raise self.error(self._at.site, f"the function {function.name} has no body")
            if function.returns.kind != "void":
                self._stack.append(result)
            self._go(edge.next)

    def _commit(self, edge: wir.Call, names: _Value, result: _Value) -> _Value:
        use = self.uses.setdefault(self._at.site, Use(None))
        use.inputs.update(self._data_in(result))
        made = [
            Data(name if isinstance(name, str) else None, False, self._at.site) for name in names
        ]
        use.outputs.update(made)
        for each in made:
            if each.name is not None:
                kept = _NOTHING if len(made) == 1 else _held(self._variables, each.name)
                self._variables[each.name] = kept | {each}
        return frozenset(made)

    # Instructions.

    def _linear(self, edge: wir.Linear) -> None:
        for at in range(self._at.instruction, len(edge.instructions)):
            instruction = edge.instructions[at]
            if instruction.kind not in ("brc", "brn"):
                self._instruction(instruction, at)
                continue
            self._pop()
            if (target := at + self._given(instruction.offset, "n")) < 0:
                target = len(edge.instructions)
            self._go(self._at.edge, target)
        self._go(edge.next)

    def _instruction(self, instruction: wir.Instruction, at: int) -> None:
        push, kind = self._stack.append, instruction.kind
        match kind:
            case "str" | "int":
                value = self._given(instruction.value, "v")
                push(frozenset([value]) if isinstance(value, str | int) else _ANY)
            case "bol" | "rel":
                push(_ANY)
            case "fnc":
                push(frozenset([_Callable(self._given(instruction.definition, "d"))]))
            case "pop":
                self._pop()
            case "mpp":
                push(None)
            case "dpp":
                if None not in self._stack:
                    raise self.error(self._at.site, "it pops to a marker, and there is none")
                while self._stack.pop() is not None:
                    pass
            case "cst":
                push(_cast(self._pop(), self._given(instruction.type, "t").kind))
            case "add":
                push(_added(*self._pop_many(2)))
            case _ if kind in _BINARY or kind in ("not", "neg"):
                self._pop_many(2 if kind in _BINARY else 1)
                push(_ANY)
            case "arr":
                push(self._compound(self._pop_many(self._given(instruction.length, "l")), at))
            case "arx":
                push(self._indexed(*self._pop_many(2)))
            case "ins":
                push(self._instance(self._given(instruction.definition, "d"), at))
            case "prj":
                name = self._given(instruction.member, "f")
                push(_NOTHING.union(*(self._member(each, name) for each in self._pop())))
            case "vrd" | "vru" | "vrg" | "vrs":
                variable = self._given(instruction.definition, "d")
                self._defined(self._table.vars, variable, "variable")
                if kind == "vrg":
                    push(self._variables.get(variable, _NOTHING))
                elif kind == "vrs":
                    self._variables[variable] = self._pop()
            case _:
                raise self.error(self._at.site, f"the instruction {kind!r} is not known")

    def _pop(self) -> _Value:
        for at in reversed(range(len(self._stack))):
            if (value := self._stack[at]) is not None:
                del self._stack[at]
                return value
        raise self.error(self._at.site, "it needs a value, and the stack is empty")

    def _pop_many(self, count: int) -> list[_Value]:
        return [self._pop() for _ in range(count)][::-1]

    def _given(self, operand: T | None, name: str) -> T:
        if operand is None:
            raise self.error(self._at.site, f"an instruction lacks its field `{name}`")
        return operand

    def _defined(self, table: Sequence[T], index: int, what: str) -> T:
        if index >= len(table):
            raise self.error(self._at.site, f"there is no {what} {index}")
        return table[index]

    # Arrays and instances.

    def _compound(self, parts: Sequence[_Value], at: int = 0, of: int | None = None) -> _Value:
        made = _Compound(self._at._replace(instruction=at), of)
        for key, value in [*enumerate(parts), (None, _NOTHING.union(*parts))]:
            if not value <= (old := self._parts.get((made, key), _NOTHING)):
                self._parts[made, key] = old | value
                self._wake(self._watchers[made])
        return frozenset([made])

    def _part(self, compound: _Compound, index: int | None) -> _Value:
        """Without an index, any of them."""
        self._watchers[compound].add(self._at)
        return self._parts.get((compound, index), _NOTHING)

    def _indexed(self, arrays: _Value, indices: _Value) -> _Value:
        found = [
            self._part(array, index if isinstance(index, int) else None)
            for array in arrays
            if isinstance(array, _Compound)
            for index in indices
        ]
        return (arrays & _ANY).union(*found)

    def _instance(self, index: int, at: int) -> _Value:
        definition = self._defined(self._table.classes, index, "class")
        parts = self._pop_many(len(definition.properties))
        if definition.name not in ("Data", "IntermediateResult") or len(parts) != 1:
            return self._compound(parts, at, index)
        names = [name if isinstance(name, str) else None for name in parts[0]]
        return frozenset(Data(name, definition.name != "Data") for name in names)

    def _member(self, owner: object, name: str) -> _Value:
        if isinstance(owner, Data):
            return frozenset([owner.name])
        if not isinstance(owner, _Compound) or owner.of is None:
            return _ANY
        definition = self._table.classes[owner.of]
        names = sorted(each.name for each in definition.properties)
        if name in names:
            return self._part(owner, names.index(name))
        return frozenset(
            _Callable(method, owner)
            for method in definition.methods
            if self._defined(self._table.funcs, method, "function").name == name
        )

    def _data_in(self, value: _Value) -> Iterator[Data]:
        """A dataset is read by its name, so it may be any version that has that name by now."""
        todo, seen = list(value), set(value)
        while todo:
            each = todo.pop()
            if isinstance(each, _Compound):
                todo += (new := self._part(each, None) - seen)
                seen |= new
            elif isinstance(each, Data) and each.name is not None and not each.is_result:
                versions = [v for v in _held(self._variables, each.name) if isinstance(v, Data)]
                yield from (v for v in versions if v.maker or not each.maker)
                yield from [each] if each.maker else []
            elif isinstance(each, Data):
                yield each

    # What Brane's compiler found.

    def _add_annotations(self) -> None:
        """It lists inputs too. It alone speaks for tasks that no path reaches."""
        claimed: dict[Site, list[Data]] = {}
        for function, body in self.bodies.items():
            for site, edge in ((Site(function, at), edge) for at, edge in enumerate(body)):
                self._at = _Point((), *site)
                if isinstance(edge, wir.Node):
                    definition = self._defined(self._table.tasks, edge.task, "task")
                    use = self.uses.setdefault(site, Use(definition))
                    use.outputs.update([Data(edge.result, True, site)] if edge.result else [])
                    claimed[site] = _named(map(self._data_name, edge.inputs))
                elif isinstance(edge, wir.Call) and (site in self.uses or self._commits(site)):
                    use = self.uses.setdefault(site, Use(None))
                    made = [Data(each.name, False, site) for each in _named(edge.results)]
                    use.outputs = self._known(site, use.outputs, made) | set(made)
                    claimed[site] = _named(edge.inputs)
        makers = defaultdict(list)
        for made_here in (use.outputs for use in self.uses.values()):
            for each in made_here:
                makers[Data(each.name, each.is_result)].append(each)

        def completed(found: set[Data], said: Iterable[Data]) -> set[Data]:
            lost = {each for each in found if each.is_result and not each.maker}
            lost |= set(said) - {Data(each.name, each.is_result) for each in found}
            return (found - lost).union(*(makers.get(each, [each]) for each in lost))

        racing = self._in_arms()
        for site, use in self.uses.items():
            use.inputs = completed(self._known(site, use.inputs, claimed[site]), claimed[site])
            for each in list(use.inputs) if site in racing else ():
                versions = makers.get(Data(each.name), ())
                use.inputs.update(v for v in versions if v.maker in racing and v.maker != site)
        known = {each for each in self.returned if each.name is not None}
        self.returned = completed(known, self._said_returned)

    def _known(self, site: Site, found: set[Data], claimed: Sequence[Data]) -> set[Data]:
        known = {each for each in found if each.name is not None}
        if known != found and not {each.name for each in claimed} - {each.name for each in known}:
            raise self.error(site, "the name of its data is only worked out as the workflow runs")
        return known

    def _data_name(self, key: str) -> wir.DataName:
        try:
            return msgspec.json.decode(key, type=wir.DataName)
        except msgspec.DecodeError:
            raise self.error(self._at.site, f"{key!r} names no dataset or result") from None

    def _commits(self, site: Site) -> bool:
        before = self.bodies[site.function][site.edge - 1]
        last = before.instructions[-1:] if isinstance(before, wir.Linear) else []
        return any(
            each.kind == "fnc" and each.definition == index and function.name == COMMIT
            for each in last
            for index, function in enumerate(self._table.funcs)
        )

    def _in_arms(self) -> set[Site]:
        """What runs in a parallel arm may see what another arm commits."""
        starts: defaultdict[object, set[object]] = defaultdict(set)
        for key, points in self._watchers.items():
            for point in points if isinstance(key, tuple) else ():
                forks = isinstance(self.bodies[point.function][point.edge], wir.Parallel)
                starts[None if forks else (point.callers, point.function)].add(key)
        todo, inside = list(starts[None]), set(starts[None])
        while todo:
            todo += (new := starts[todo.pop()] - inside)
            inside |= new
        return {point.site for point in self._states if (point.callers, point.function) in inside}


def _declared(body: Sequence[wir.Edge]) -> set[int | None]:
    linear = (edge for edge in body if isinstance(edge, wir.Linear))
    return {each.definition for edge in linear for each in edge.instructions if each.kind == "vrd"}


def _named(names: Iterable[wir.DataName]) -> list[Data]:
    return [Data(name, kind != "Data") for each in names for kind, name in each.items()]


def _held(variables: dict[int | str, _Value], key: int | str) -> _Value:
    """Until it is committed, a dataset is the one that was there before."""
    return variables.get(key, frozenset([Data(key)]) if isinstance(key, str) else _NOTHING)


def _either(
    one: dict[int | str, _Value], other: dict[int | str, _Value]
) -> dict[int | str, _Value]:
    return one if one == other else {k: _held(one, k) | _held(other, k) for k in one | other}


def _cast(value: _Value, kind: str) -> _Value:
    if kind == "str":
        return frozenset(str(each) if isinstance(each, str | int) else None for each in value)
    if kind in ("int", "real", "bool"):
        return frozenset(
            each if isinstance(each, int) and kind == "int" else None for each in value
        )
    return value


def _added(left: _Value, right: _Value) -> _Value:
    """Texts are joined, since a name may be made so, but only while they are few and short."""
    if len(left) * len(right) > _MAX_JOINED:
        return _ANY
    return frozenset(
        a + b if isinstance(a, str) and isinstance(b, str) and len(a + b) <= _MAX_LENGTH else None
        for a in left
        for b in right
    )
