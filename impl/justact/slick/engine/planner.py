"""Picking the compiled join for a task, given how large its relations are now."""

from collections.abc import Callable
from typing import TypeAlias

from justact.slick.engine import work
from justact.slick.engine.cache import Cache
from justact.slick.engine.clauses import Clause, Shape
from justact.slick.engine.compiler import Compiler
from justact.slick.engine.joins import Step, join_source
from justact.slick.engine.relations import Relation
from justact.slick.engine.work import Meter
from justact_spec.slick.syntax import Fact

Plan: TypeAlias = tuple[Callable[..., tuple[set[Fact], int]], tuple[Step, ...], int]
"""A join, the order of its conditions, and the number of rows at which to choose afresh."""

_FEW_ROWS = 64
"""Up to this many rows, no order of conditions is worth measuring for."""

GUESSES: Cache[tuple[str, int], tuple[Step, ...]] = Cache(1_000_000)


def make_plan(
    clause: Clause,
    relations: list[Relation],
    first: int,
    rows: int,
    recording: bool,
    compiler: Compiler,
    meter: Meter,
) -> Plan:
    meter.charge(work.CALL + len(relations) * (work.ORDERING * len(relations) + 2 * clause.tokens))
    if rows > _FEW_ROWS and len(relations) > 2:
        steps = _measured_steps(clause.shape, first, relations, meter)
    elif (guess := GUESSES.get((clause.shape_name, first))) is not None:
        steps = guess
    else:
        steps = _guessed_steps(clause.shape, first) if relations else ()
        GUESSES.put((clause.shape_name, first), steps, len(clause.shape_name))
    key = (clause.shape_name, first, steps, recording)
    join = compiler.function(key, join_source, clause.shape, first, steps, recording)
    return join, steps, max(_FEW_ROWS, 2 * rows)


def _measured_steps(
    shape: Shape, first: int, relations: list[Relation], meter: Meter
) -> tuple[Step, ...]:
    def fan_out(position: int, key: tuple[int, ...]) -> float:
        return len(relations[position].rows) / len(relations[position].index(key, meter))

    return _greedy_steps(shape, first, fan_out)


def _guessed_steps(shape: Shape, first: int) -> tuple[Step, ...]:
    def fan_out(position: int, key: tuple[int, ...]) -> float:
        return (len(shape.columns[position]) - len(key)) * (1 if key else 10)

    return _greedy_steps(shape, first, fan_out)


def _greedy_steps(
    shape: Shape, first: int, fan_out: Callable[[int, tuple[int, ...]], float]
) -> tuple[Step, ...]:
    """The conditions after `first`: each time, the one that should give the fewest rows."""
    known = set(shape.columns[first])
    waiting = [position for position in range(len(shape.columns)) if position != first]
    steps = []
    while waiting:
        options = [
            (position, tuple([at for at, v in enumerate(shape.columns[position], 1) if v in known]))
            for position in waiting
        ]
        step = min(options, key=lambda option: fan_out(*option)) if waiting[1:] else options[0]
        steps.append(step)
        waiting.remove(step[0])
        known.update(shape.columns[step[0]])
    return tuple(steps)
