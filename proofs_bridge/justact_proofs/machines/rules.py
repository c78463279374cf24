"""Hypothesis picks the steps: mostly ones that make progress, and some that must be refused."""

import sys
from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from itertools import product
from math import ceil
from random import Random
from typing import TypeVar

import hypothesis
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    precondition,
    rule,
    run_state_machine_as_test,
)

from justact.core.decisions import Mode
from justact.slick.printer import show_policy, sorted_facts
from justact_proofs import theorems
from justact_proofs.machines.confidants import Confidants
from justact_proofs.machines.disputes import Quarrel
from justact_proofs.machines.governed import Governed
from justact_proofs.machines.histories import NETWORK
from justact_proofs.machines.indexed import Indexed
from justact_proofs.machines.lockstep import Lockstep
from justact_proofs.machines.registers import Registers
from justact_proofs.machines.scenarios import Diced, Written, message_of
from justact_proofs.machines.twins import ADMINISTRATOR, AGENTS
from justact_proofs.machines.unsigned import UnsignedRun
from justact_proofs.properties.checks import Tally, Theorem, settings
from justact_proofs.strategies import messages
from justact_spec.runtime.messages import effects
from justact_spec.runtime.updates import view
from justact_spec.slick.syntax import Fact

T = TypeVar("T")
Tallies = defaultdict[str, Tally]

AGREEMENT = (
    ADMINISTRATOR,
    "A writes data if actor A. A reads data if actor A. "
    "error if actor dan and not amy says (dan is trusted).",
)
STOCK: tuple[Written, ...] = (
    AGREEMENT,
    ("amy", "dan is trusted."),
    ("bob", "dan is trusted."),
    ("amy", "dan  is (trusted). // the same message, spelled differently"),
    ("dan", "dan reads data. bob writes (data a)."),
    ("bob", "error if actor amy."),
    ("dan", "error if not error."),
    (ADMINISTRATOR, "amy writes data. bob reads data if amy says (dan is trusted)."),
)
_ASSETS: tuple[Fact, ...] = ("data", ("data", "a"))
_VERBS = ("reads", "writes")
_generated = st.tuples(messages.agents(), messages.contents().map(show_policy))
# Hypothesis favours its simplest choices, under which few runs ever get as far as a read. So it
# picks and shrinks the steps, and gives each a seeded source of even choices for its arguments.
_dice = st.randoms(use_true_random=True)


def _mostly(dice: Random, usual: Sequence[T], otherwise: Sequence[T]) -> T:
    return dice.choice(usual if usual and dice.random() < 0.85 else otherwise)


class NodesMachine(RuleBasedStateMachine):
    def __init__(self, mode: Mode, tallies: Tallies) -> None:
        super().__init__()
        self.run = Lockstep(mode)
        self.run.tallies = tallies
        self.written = list(STOCK)

    def _agent(self, dice: Random, *usual: object) -> str:
        up = self.run.cluster.up
        return _mostly(dice, [agent for agent in up if agent in usual], up)

    def _known(self, dice: Random, agent: str) -> Written:
        known = view(self.run.system, agent)
        return _mostly(dice, [w for w in self.written if message_of(w) in known], self.written)

    def _deliverable(self) -> list[int]:
        letters, up = self.run.letters, self.run.cluster.up
        return [number for number, (parcel, _) in enumerate(letters) if parcel.receiver in up]

    @initialize(dice=_dice)
    def begin(self, dice: Random) -> None:
        """Most runs get a head start, up to an asset that is there to be read."""
        if dice.random() < 0.9:
            self.run.state(ADMINISTRATOR, AGREEMENT)
            self.run.agree(ADMINISTRATOR, [AGREEMENT])
            if dice.random() < 0.7:
                writer = dice.choice(["amy", "bob"])
                self.run.enact(writer, AGREEMENT, [])
                self.run.write(writer, "data", 0, b"the first version")

    @rule(dice=_dice, novel=st.none() | _generated)
    def state(self, dice: Random, novel: Written | None) -> None:
        self.written += [novel] if novel else []
        written = novel if novel and dice.random() < 0.5 else dice.choice(self.written)
        agent = self._agent(dice, written[0])
        self.run.state(agent, written)
        if dice.random() < 0.4:
            self._gossip(dice, agent, written)

    @rule(dice=_dice)
    def gossip(self, dice: Random) -> None:
        agent = self._agent(dice)
        self._gossip(dice, agent, self._known(dice, agent))

    def _gossip(self, dice: Random, agent: str, written: Written) -> None:
        earlier = len(self.run.letters)
        self.run.gossip(agent, written, dice.choice([None, dice.sample(AGENTS, 2)]))
        if prompt := [n for n in self._deliverable() if n >= earlier and dice.random() < 0.6]:
            self.run.deliver(*prompt)

    @precondition(lambda self: self._deliverable())
    @rule(dice=_dice)
    def deliver(self, dice: Random) -> None:
        self.run.deliver(dice.choice(self._deliverable()))

    @rule(dice=_dice)
    def forget(self, dice: Random) -> None:
        agent = self._agent(dice)
        if dice.random() < 0.7:
            self.run.forget(agent, self._known(dice, agent))
        else:
            basis, extra, lost = [self._known(dice, agent) for _ in range(3)]
            self.run.forget_in_doubt(agent, basis, [extra], lost)

    @rule(dice=_dice)
    def agree(self, dice: Random) -> None:
        agent = self._agent(dice, ADMINISTRATOR)
        picked = [AGREEMENT] * (dice.random() < 0.5)
        picked += [self._known(dice, agent) for _ in range(dice.randint(0, 1))]
        self.run.agree(agent, list({message_of(written): written for written in picked}.values()))

    @rule(dice=_dice)
    def enact(self, dice: Random) -> None:
        self._enact(dice, force=False, cheat=False)

    @rule(dice=_dice)
    def misbehave(self, dice: Random) -> None:
        cheat = dice.random() < 0.5
        self._enact(dice, force=not cheat, cheat=cheat)

    def _enact(self, dice: Random, force: bool, cheat: bool) -> None:
        actor, earlier = self._agent(dice), len(self.run.enactments)
        agreed = [w for w in self.written if message_of(w) in self.run.config.agreed]
        basis = _mostly(dice, agreed, [self._known(dice, actor)])
        heard = [w for w in self.written if message_of(w) in view(self.run.system, NETWORK)]
        extra = [
            dice.choice([*heard, dice.choice(STOCK)]) if cheat else self._known(dice, actor)
            for _ in range(dice.randint(cheat, 2))
        ]
        self.run.enact(actor, basis, extra, force=force, cheat=cheat)
        if len(self.run.enactments) > earlier and dice.random() < 0.5:
            self._access(dice, earlier, "reads" if self.run.assets else "writes")

    @precondition(lambda self: self.run.enactments)
    @rule(dice=_dice)
    def write(self, dice: Random) -> None:
        self._access(dice, dice.randrange(len(self.run.enactments)), "writes")

    @precondition(lambda self: self.run.assets)
    @rule(dice=_dice)
    def read(self, dice: Random) -> None:
        self._access(dice, dice.randrange(len(self.run.enactments)), "reads")

    def _access(self, dice: Random, cited: int, verb: str) -> None:
        run, up = self.run, self.run.cluster.up
        facts = sorted_facts(
            fact for _, fact in effects(run.language, run.enactments[cited].action)
        )
        usual = [(str(f[0]), f[2]) for f in facts if f[0] in up and f[1] == verb]
        agent, asset = _mostly(dice, usual, list(product(up, _ASSETS)))
        if verb == "writes":
            run.write(agent, asset, cited, f"version {len(run.script)}".encode())
        else:
            holders = [holder for holder, held in run.assets if held == asset]
            run.read(agent, asset, cited, self._agent(dice, *holders))

    @rule(dice=_dice)
    def crash_or_restart(self, dice: Random) -> None:
        up = self.run.cluster.up
        down = [agent for agent in AGENTS if agent not in up]
        if down and (len(up) == 2 or dice.random() < 0.7):
            self.run.restart(dice.choice(down))
        else:
            unsaved = dice.choice(STOCK)
            self.run.crash(self._agent(dice, unsaved[0]), unsaved)

    def teardown(self) -> None:
        if sys.exception() is None:
            up = self.run.cluster.up
            self.run.catch_up(up[len(self.run.script) % len(up)])


class UnsignedMachine(RuleBasedStateMachine):
    _NAMES = ("first", "second", "third")

    def __init__(self, tallies: Tallies) -> None:
        super().__init__()
        self.run = UnsignedRun()
        self.run.tallies = tallies

    @initialize(dice=_dice)
    def begin(self, dice: Random) -> None:
        self.run.agree([AGREEMENT])
        if dice.random() < 0.7:
            self.enact(dice)

    @rule(dice=_dice)
    def send(self, dice: Random) -> None:
        written = dice.choice(STOCK)
        self.run.send(dice.choice([written[0], dice.choice(AGENTS)]), written)

    @rule(dice=_dice)
    def agree(self, dice: Random) -> None:
        self.run.agree([_mostly(dice, [AGREEMENT], STOCK) for _ in range(dice.randint(0, 2))])

    @rule(dice=_dice)
    def enact(self, dice: Random) -> None:
        """Hypothesis turns whole rules off for a run, so this one brings its own context."""
        basis, extra = _mostly(dice, [AGREEMENT], STOCK), dice.sample(STOCK, dice.randint(0, 2))
        name, actor = dice.choice(self._NAMES), dice.choice(AGENTS)
        if extra and dice.random() < 0.5:
            self.run.send(dice.choice([extra[0][0], actor]), extra[0])
        self.run.enact(name, actor, basis, extra)
        if dice.random() < 0.4:
            self.run.access(dice.choice([actor, dice.choice(AGENTS)]), "reads", "data", name)

    @precondition(lambda self: self.run.enactments)
    @rule(dice=_dice)
    def show(self, dice: Random) -> None:
        self.run.show(dice.choice(AGENTS), dice.randrange(len(self.run.enactments)))

    @rule(dice=_dice)
    def access(self, dice: Random) -> None:
        asset, name = _mostly(dice, ["data"], _ASSETS), dice.choice(self._NAMES)
        self.run.access(dice.choice(AGENTS), dice.choice(_VERBS), asset, name)


# Repeats are weights.
_GOVERNING = (
    *["anything", "enact"] * 4,
    *["write", "administer", "state", "tell", "withdraw", "offer"] * 2,
    *["read", "ask", "next_piece", "restart"],
)
_SERVING = (
    *["next_piece"] * 7,
    *["read", "ask"] * 4,
    *["anything", "write", "steal"] * 2,
    *["administer", "enact", "restart"],
)
_CONFIDING = (
    *["read"] * 5,
    *["enact", "fulfil", "vouch", "wait"] * 3,
    *["state", "gossip", "whisper", "erase"] * 2,
    *["show", "whisper", "write", "propose", "withdraw", "restart"],
)
_INDEXING = (*["state", "use", "restore", "drop"] * 2, "vouch", "govern", "crash", "lend", "damage")
_REGISTERING = (*["read", "sync"] * 4, *["wait", "withdraw"] * 2, "enact", "crash", "lie")
_QUARRELLING = (*["lie"] * 7, *["behave"] * 6, *["misbehave"] * 4, *["race"] * 3)


class SeededMachine(RuleBasedStateMachine):
    def __init__(
        self, make: Callable[[Random], Diced], steps: Sequence[str], tallies: Tallies
    ) -> None:
        super().__init__()
        self._make, self._steps, self._tallies = make, steps, tallies
        self.run = Diced()

    def _take(self, *steps: str) -> None:
        for name in steps:
            getattr(self.run, name)(self._dice.randrange(10**6))

    @initialize(dice=_dice)
    def begin(self, dice: Random) -> None:
        self._dice, self.run = dice, self._make(dice)
        self.run.tallies = self._tallies
        self._take(*self.run.FIRST)

    @rule(dice=_dice)
    def go_on(self, dice: Random) -> None:
        """One rule for all steps, since Hypothesis turns whole rules off for a run."""
        self._dice = Random(f"{dice.random()} {self.run.script[-1]} {len(self.run.script)}")
        self._take(self._dice.choice(self._steps))

    def teardown(self) -> None:
        with closing(self.run):
            self._take(*self.run.LAST * (sys.exception() is None))


def _governed(dice: Random) -> Governed:
    return Governed(dice.randrange(10**6), dice.choice([1, 2, 2]), dice.random() < 0.75)


def _quarrel(dice: Random) -> Quarrel:
    seed, edition = dice.randrange(10**6), dice.choice([1, 2, 2])
    return Quarrel(seed, edition, dice.random() < 0.7, dice.random() < 0.5)


@dataclass(frozen=True)
class Machine:
    """A state machine, and the theorems that it tries after each step."""

    make: Callable[[Tallies], RuleBasedStateMachine]
    theorems: tuple[Theorem, ...]
    weight: float = 1

    def __call__(self, runs: int, seed: int = 0, *, shrink: bool = True) -> Tallies:
        tallies: Tallies = defaultdict(Tally)
        run_state_machine_as_test(
            hypothesis.seed(seed)(lambda: self.make(tallies)),  # type: ignore[arg-type]
            settings=settings(ceil(runs * self.weight), shrink, stateful_step_count=30),
        )
        for theorem in self.theorems:
            tallies[theorem.__name__].require_substance(theorem.__name__)
        return tallies


_AFTER_EACH_STEP = (
    theorems.prospection,
    theorems.reachable_implies_accurate,
    theorems.updates_grow,
    theorems.runtime_refines_spec,
    theorems.audit_is_exact,
)
MACHINES = {
    "nodes[enforce]": Machine(
        lambda tallies: NodesMachine("enforce", tallies),
        (*_AFTER_EACH_STEP, theorems.access_needs_permission),
    ),
    "nodes[observe]": Machine(lambda tallies: NodesMachine("observe", tallies), _AFTER_EACH_STEP),
    "governed": Machine(
        partial(SeededMachine, _governed, _GOVERNING), (theorems.ledger_matches_spec,), 2
    ),
    "serving": Machine(
        partial(SeededMachine, _governed, _SERVING), (theorems.every_piece_is_judged,), 3
    ),
    "unsigned_trace": Machine(UnsignedMachine, (theorems.audit_is_exact,)),
    "confidants": Machine(
        partial(SeededMachine, lambda _: Confidants(), _CONFIDING),
        (
            theorems.duties_are_chosen,
            theorems.overdue_opens_nothing,
            theorems.honest_never_leaks,
            theorems.ledger_matches_spec,
        ),
        2,
    ),
    "indexed": Machine(
        partial(SeededMachine, lambda dice: Indexed(dice.choice([1, 2, 2])), _INDEXING),
        (theorems.index_matches_journal,),
    ),
    "liars": Machine(
        partial(SeededMachine, _quarrel, _QUARRELLING),
        (
            theorems.honest_never_blamed,
            theorems.blame_is_complete,
            theorems.audit_order_independent,
        ),
        0.3,
    ),
    "registers": Machine(
        partial(SeededMachine, lambda dice: Registers(dice.random() < 0.7), _REGISTERING),
        (
            theorems.no_row_without_consent,
            theorems.consents_are_independent,
            theorems.rows_match_spec,
        ),
        0.3,
    ),
}
