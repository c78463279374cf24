"""The parts of Brane's workflow format (WIR) that bear on what a task reads and writes."""

from typing import Annotated, Literal, TypeAlias

import msgspec
from msgspec import Struct, field

from justact.authoring.importing.text import decoded, name_of, read_bytes
from justact.errors import InputError
from justact.terminal import visible

Index: TypeAlias = Annotated[int, msgspec.Meta(ge=0)]
DataName: TypeAlias = dict[Literal["Data", "IntermediateResult"], str]


class Type(Struct):
    kind: str


class Function(Struct):
    name: str = field(name="n")
    arguments: list[Type] = field(name="a")
    returns: Type = field(name="r")


class TaskDefinition(Struct):
    """Brane declares a second kind, `trf`, which it neither compiles nor runs."""

    kind: Literal["cmp"]
    package: str = field(name="p")
    version: str = field(name="v")
    function: Function = field(name="d")


class Property(Struct):
    name: str = field(name="n")


class Class(Struct):
    name: str = field(name="n")
    properties: list[Property] = field(name="p")
    methods: list[Index] = field(name="m")


class Definitions(Struct):
    funcs: list[Function]
    tasks: list[TaskDefinition]
    classes: list[Class]
    vars: list[Property]


class Instruction(Struct):
    kind: str
    definition: Index | None = field(name="d", default=None)
    value: bool | int | float | str | None = field(name="v", default=None)
    type: Type | None = field(name="t", default=None)
    length: Index | None = field(name="l", default=None)
    offset: int | None = field(name="n", default=None)
    member: str | None = field(name="f", default=None)


class _Edge(Struct, tag_field="kind"):
    pass


class Restricted(Struct):
    restricted: list[str]


class Node(_Edge, tag="nod"):
    """Runs a task. The keys of `inputs` are JSON texts."""

    task: Index = field(name="t")
    next: Index = field(name="n")
    locations: Literal["all"] | Restricted = field(name="l", default="all")
    planned: str | None = field(name="s", default=None)
    inputs: dict[str, object] = field(name="i", default_factory=dict)
    result: str | None = field(name="r", default=None)


class Linear(_Edge, tag="lin"):
    instructions: list[Instruction] = field(name="i")
    next: Index = field(name="n")


class Stop(_Edge, tag="stp"):
    pass


class Branch(_Edge, tag="brc"):
    then: Index = field(name="t")
    otherwise: Index | None = field(name="f", default=None)
    merge: Index | None = field(name="m", default=None)


class Parallel(_Edge, tag="par"):
    arms: list[Index] = field(name="b")
    merge: Index = field(name="m")


class Join(_Edge, tag="join"):
    strategy: Literal[
        "First", "FirstBlocking", "Last", "Sum", "Product", "Max", "Min", "All", "None"
    ] = field(name="m")
    next: Index = field(name="n")


class Loop(_Edge, tag="loop"):
    """The condition's edges end in a branch, to the body or past the loop."""

    condition: Index = field(name="c")


class Call(_Edge, tag="cll"):
    next: Index = field(name="n")
    inputs: list[DataName] = field(name="i", default_factory=list)
    results: list[DataName] = field(name="r", default_factory=list)


class Return(_Edge, tag="ret"):
    results: list[DataName] = field(name="r", default_factory=list)


Edge: TypeAlias = Node | Linear | Stop | Branch | Parallel | Join | Loop | Call | Return


class Workflow(Struct):
    table: Definitions
    graph: list[Edge]
    funcs: dict[Index, list[Edge]]
    id: str = "workflow"


def read_workflow(path: str) -> Workflow:
    try:
        return msgspec.json.decode(decoded(read_bytes(path))[0], type=Workflow)
    except (msgspec.DecodeError, RecursionError, UnicodeError) as error:
        cause = f"this is not a workflow as Brane compiles it to JSON: {error}"
        raise InputError.at(name_of(path), visible(cause)) from None
