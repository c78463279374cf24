"""A Brane workflow as statements under the hardened agreement."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field

from justact.authoring.importing import wir
from justact.authoring.importing.dataflow import COMMIT, Data, Flow, Site
from justact.authoring.importing.text import constant, name_of
from justact.authoring.layout import lay_out
from justact.errors import InputError, warn
from justact.slick.graphs import components
from justact.slick.slips.quoting import show_value
from justact.slick.source import clipped
from justact.terminal import shell_words
from justact_spec.slick.syntax import Fact

UNPLACED = ("some", "agent")
"""No agent has this name, so what it would write is never traced, and opens nothing."""


@dataclass(frozen=True)
class Placing:
    """Who runs a task, holds a dataset or publishes a package, where the workflow does not say."""

    workers: Mapping[str, str] = field(default_factory=dict)
    owners: Mapping[str, str] = field(default_factory=dict)
    publishers: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Task:
    """`inputs` and `outputs` are Brane's names. A `commit_result` has no `package`."""

    name: str
    function: str
    package: str | None
    version: str | None
    worker: str | None
    inputs: tuple[str, ...]
    outputs: tuple[str, ...]


@dataclass(frozen=True)
class Imported:
    """The statement's `text`. The driver reads what the workflow `returns`."""

    workflow: str
    driver: str
    tasks: tuple[Task, ...]
    returns: tuple[str, ...]
    text: str


def import_workflow(
    path: str,
    driver: str,
    placing: Placing,
    *,
    name: str | None = None,
    rounds: int = 2,
    author: str | None = None,
) -> Imported:
    """The driver's statement, or with `author` that agent's account of its own part."""
    workflow = wir.read_workflow(path)
    flow = Flow(workflow, name_of(path))
    plan = _Plan(flow, name or workflow.id, driver, placing, rounds)
    plan.warn_of_gaps()
    text = "\n".join(plan.request() if author is None else plan.account(author))
    tasks = tuple(map(plan.task, flow.uses))
    return Imported(plan.name, driver, tasks, _names(flow.returned), lay_out(text))


def _names(data: Iterable[Data]) -> tuple[str, ...]:
    return tuple(sorted({str(each.name) for each in data}))


def _shown(fact: Fact) -> str:
    return (
        show_value(constant(fact)) if isinstance(fact, str) else f"({' '.join(map(_shown, fact))})"
    )


def _block(title: str, facts: Iterable[Fact] = ()) -> str:
    lines = [f"{_shown(fact)[1:-1]}.\n" for fact in facts]
    return f"// {constant(title)}\n" + "".join(dict.fromkeys(lines))


class _Plan:
    def __init__(self, flow: Flow, name: str, driver: str, placing: Placing, rounds: int) -> None:
        self.name = name
        self._flow, self._driver, self._placing, self._rounds = flow, driver, placing, rounds
        self._uses, self._sites = flow.uses, list(flow.uses)
        self._order = {site: number for number, site in enumerate(self._sites)}
        self._names = self._task_names()
        read = [*flow.returned, *(each for use in self._uses.values() for each in use.inputs)]
        self._datasets = _names(each for each in read if each.maker is None)
        definitions = filter(None, (use.definition for use in self._uses.values()))
        self._packages = sorted({(each.package, each.version) for each in definitions})
        _check("--worker", "task", placing.workers, self._names.values())
        _check("--owner", "dataset", placing.owners, self._datasets)
        _check("--publisher", "package", placing.publishers, dict(self._packages))
        self._loops: dict[Site, frozenset[Site]] = {}
        self._workers: dict[Site, str | None] = {}
        self._place()

    def _function(self, site: Site) -> str:
        definition = self._uses[site].definition
        return definition.function.name if definition else COMMIT

    def _task_names(self) -> dict[Site, str]:
        """A function that is used in several places gets a number for each."""
        totals, so_far = Counter(map(self._function, self._sites)), Counter[str]()
        names = {}
        for site in sorted(self._sites):
            name = function = self._function(site)
            while totals[function] > 1 and name in totals:
                so_far[function] += 1
                name = f"{function}-{so_far[function]}"
            names[site] = name
        return names

    def _place(self) -> None:
        """Finds the tasks that feed each other, and a task's worker after those of its inputs."""
        makers = {
            self._order[site]: sorted(self._order[each.maker] for each in use.inputs if each.maker)
            for site, use in self._uses.items()
        }
        for group in components(makers):
            sites = [self._sites[number] for number in sorted(group)]
            if len(group) > 1 or group[0] in makers[group[0]]:
                self._loops |= dict.fromkeys(sites, frozenset(sites))
            for site in sites:
                self._workers[site] = self._worker(site)

    def _worker(self, site: Site) -> str | None:
        if given := self._placing.workers.get(self._names[site]):
            return given
        edge, allowed = self._flow.bodies[site.function][site.edge], None
        if isinstance(edge, wir.Node):
            allowed = None if isinstance(edge.locations, str) else edge.locations.restricted
            if edge.planned or (allowed and len(allowed) == 1):
                return edge.planned or (allowed or [])[0]
        # Brane's planner sends a task to its data, if all of that is in one place.
        inputs = self._uses[site].inputs
        holders = {self._holder(i) for i in inputs if not i.maker or i.maker in self._workers}
        holder = holders.pop() if len(holders) == 1 else None
        return holder if allowed is None or holder in allowed else None

    def _holder(self, data: Data) -> str | None:
        return self._workers[data.maker] if data.maker else self._placing.owners.get(str(data.name))

    def task(self, site: Site) -> Task:
        use = self._uses[site]
        return Task(
            name=self._names[site],
            function=self._function(site),
            package=use.definition.package if use.definition else None,
            version=use.definition.version if use.definition else None,
            worker=self._workers[site],
            inputs=_names(use.inputs),
            outputs=_names(use.outputs),
        )

    def warn_of_gaps(self) -> None:
        unowned = [name for name in self._datasets if name not in self._placing.owners]
        unplaced = [self._names[site] for site in self._sites if self._workers[site] is None]
        # An owner often settles the workers too.
        flag, names = ("--owner", unowned) if unowned else ("--worker", unplaced)
        if names:
            flags = shell_words(*(word for name in names for word in (flag, f"{name}=AGENT")))
            warn(
                f"the workflow does not say who has {clipped(', '.join(names), 200)}, and what is "
                f"by {_shown(UNPLACED)} opens nothing; add {clipped(flags, 400)}"
            )
        if self._loops:
            names = [self._names[site] for site in self._loops]
            warn(
                f"a loop feeds results back into {clipped(', '.join(names), 200)}; the statement "
                f"covers {self._rounds} rounds, and --rounds N changes that"
            )

    # The statements. The agreement traces no circle, so each round of a loop is a task of its own.

    def _runs(self, site: Site) -> range:
        return range(1, self._rounds + 1 if site in self._loops else 2)

    def _run_name(self, site: Site, run: int) -> Fact:
        number = ("round", str(run)) if site in self._loops else ()
        return (self._driver, (self.name, self._names[site], *number))

    def _code(self, package: str, version: str) -> tuple[Fact, str, str, str]:
        publisher = self._placing.publishers.get(package, self._driver)
        return ((publisher, (package, version)), "code", "by", publisher)

    def _assets(self, data: Iterable[Data], reader: Site | None = None, run: int = 0) -> list[Fact]:
        assets: list[Fact] = []
        for each in data:
            holder, name = self._holder(each) or UNPLACED, str(each.name)
            if each.maker is None:
                assets.append(((holder, name), "data", "by", holder))
                continue
            runs = self._runs(each.maker)
            if reader and reader in self._loops.get(each.maker, ()):
                runs = range(1, run + (self._order[each.maker] < self._order[reader]))
            assets += [(self._run_name(each.maker, n), name, "by", holder) for n in runs]
        return sorted(assets, key=_shown)

    def _published(self, agent: str) -> Iterator[str]:
        for package, version in self._packages:
            if (code := self._code(package, version))[3] == agent:
                facts = [(code[0], "executed"), (code[0], "has", "output", "code"), ("waive", code)]
                yield _block(f"The package {package} {version}.", facts)

    def _described(self, site: Site, executed: bool) -> Iterator[str]:
        use, worker = self._uses[site], self._workers[site]
        code = [self._code(each.package, each.version) for each in filter(None, [use.definition])]
        for run in self._runs(site):
            task = self._run_name(site, run)
            facts: list[Fact] = [(task, "executed")] if executed else []
            facts += [(task, "has", "input", a) for a in code + self._assets(use.inputs, site, run)]
            facts += [(task, "has", "output", name) for name in _names(use.outputs)]
            yield _block(f"The task {self._names[site]}, by {worker or 'some agent'}.", facts)

    def request(self) -> Iterator[str]:
        yield _block(f"What {self._driver} asks for in the workflow {self.name}.")
        yield from self._published(self._driver)
        for site in self._sites:
            yield from self._described(site, executed=False)
        if assets := self._assets(self._flow.returned):
            end = (self._driver, self.name)
            facts = [(end, "executed"), *((end, "has", "input", asset) for asset in assets)]
            yield _block("What the workflow returns.", facts)

    def account(self, agent: str) -> Iterator[str]:
        blocks = [] if agent == self._driver else list(self._published(agent))
        for name in self._datasets:
            if self._placing.owners.get(name) == agent:
                facts = [((agent, name), "executed"), ((agent, name), "has", "output", "data")]
                blocks.append(_block(f"The dataset {name}.", facts))
        for site in self._sites:
            if self._workers[site] == agent:
                blocks += self._described(site, executed=True)
        if not blocks:
            raise InputError(f"--for: {agent!r} has no task, dataset or package in this workflow")
        yield _block(f"What {agent} does for {self._driver} in the workflow {self.name}.")
        yield from blocks


def _check(flag: str, what: str, given: Iterable[str], known: Iterable[str]) -> None:
    names = sorted(known)
    if strange := [name for name in given if name not in names]:
        listed = clipped(", ".join(map(repr, names)), 400) or "none"
        raise InputError(f"{flag}: the workflow has no {what} {strange[0]!r}; it has {listed}")
