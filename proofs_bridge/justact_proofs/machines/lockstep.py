"""The steps of a run. Real nodes and the spec take each one, and both accept it or both refuse."""

from collections.abc import Callable
from typing import Literal

from justact.core.decisions import Mode
from justact.core.documents import UNSIGNED, Citation, Text
from justact.core.statements import Statement
from justact.hosts.memory.network import Parcel
from justact_proofs import theorems
from justact_proofs.machines.histories import NETWORK, agreeing, enacting
from justact_proofs.machines.scenarios import Written, accepts, action_of, message_of, step
from justact_proofs.machines.twins import ADMINISTRATOR, AGENTS, Enactment, Twins
from justact_spec.framework.effects import effect_of
from justact_spec.runtime.accesses import enforce_allows, observe_allows
from justact_spec.runtime.configs import (
    Enact,
    permitted_to_enact,
)
from justact_spec.runtime.messages import Message
from justact_spec.runtime.updates import (
    Forget,
    Gossip,
    StateAs,
    Update,
    view,
)
from justact_spec.slick.syntax import Fact


class Lockstep(Twins):
    """Each public method is a step. A failure prints the calls that led to it."""

    def __init__(self, mode: Mode) -> None:
        super().__init__(mode)
        self.letters: list[tuple[Parcel, Message]] = []
        self._addressed: set[tuple[object, Message]] = set()
        self.assets: dict[tuple[str, Fact], bytes] = {}
        self._signed: dict[Message, tuple[Statement, str]] = {}

    @step
    def state(self, agent: str, written: Written) -> None:
        node, message = self.cluster.nodes[agent], message_of(written)
        statement = Statement(*written)
        if self._both([StateAs(agent, message)], lambda: node.control.state(statement)):
            self._signed[message] = statement, node.knows.view[statement].citation.signature

    @step
    def gossip(self, agent: str, written: Written, to: list[str] | None) -> None:
        """The letters are numbered as they are sent, and wait for `deliver`."""
        control, message = self.cluster.nodes[agent].control, message_of(written)
        sending = Gossip(agent, NETWORK, message)
        if self._both([sending], lambda: control.gossip(Statement(*written), to)):
            self._addressed |= {(name, message) for name in (AGENTS if to is None else to)}
        self.letters += [(parcel, message) for parcel in self.cluster.take_post()]

    @step
    def deliver(self, *numbers: int) -> None:
        """Letters may arrive in any order, any number of times. Their receivers must be up."""
        for parcel, message in [self.letters[number] for number in numbers]:
            self.cluster.sandbox.network.deliver(parcel)
            self._both([Gossip(NETWORK, parcel.receiver, message)], self.cluster.settle)

    @step
    def catch_up(self, agent: str) -> None:
        """The agent asks for all that it has missed. Nobody gets what was not meant for it."""
        cluster = self.cluster
        cluster.nodes[agent].correspondence.start_over()
        for _ in range(3):
            for name in cluster.up:
                cluster.nodes[name].correspondence.tend()
            cluster.settle()
        gained = [pair for pair in self.observe(()).views if pair not in self.system.views]
        self.expect("what agents gain unaddressed", set(gained) - self._addressed, set())
        self._both([Gossip(NETWORK, *pair) for pair in gained], lambda: None)

    @step
    def forget(self, agent: str, written: Written) -> None:
        control = self.cluster.nodes[agent].control
        self._both(
            [Forget(agent, message_of(written))], lambda: control.forget(Statement(*written))
        )

    @step
    def agree(self, agent: str, agreements: list[Written]) -> None:
        """Anyone but the administrator goes straight to the ledger, without an approval."""
        node, messages = self.cluster.nodes[agent], [message_of(w) for w in agreements]

        def attempt() -> None:
            proposal = node.control.propose_agreements([Statement(*w) for w in agreements])
            if agent == ADMINISTRATOR:
                ticket = node.control.submit(node.control.approved(proposal))
            else:
                ticket = node.follower.submit(proposal)
            self.cluster.settle()
            node.tickets.take(ticket)

        sending = [Gossip(agent, NETWORK, message) for message in messages]
        self._both([*sending, *agreeing(messages, AGENTS)], attempt, may=agent == ADMINISTRATOR)

    @step
    def enact(
        self,
        actor: str,
        basis: Written,
        extra: list[Written],
        *,
        force: bool = False,
        cheat: bool = False,
    ) -> None:
        """With `force`, the actor skips its own check of permission.

        With `cheat` it also goes beyond its view: it overhears signatures that have crossed the
        network, and forges those of messages that were never stated.
        """
        node, before = self.cluster.nodes[actor], self.config
        action = action_of(actor, basis, extra)
        unseen = [w for w in (basis, *extra) if message_of(w) not in view(self.system, actor)]
        forged = [w for w in unseen if message_of(w) not in self._signed]
        overheard = [message_of(w) for w in unseen if w not in forged]
        cheat = cheat and all(message in view(self.system, NETWORK) for message in overheard)
        vouched = {w: self._vouch(actor, w) for w in unseen} if cheat else {}
        first, *others = [vouched[w][0] if w in vouched else Statement(*w) for w in (basis, *extra)]

        def attempt() -> None:
            signatures = dict(vouched.values()) or None
            ticket = node.control.enact(
                first, others, AGENTS, force=force or cheat, signatures=signatures
            )
            self.cluster.settle()
            name = node.tickets.take(ticket).action
            self.enactments.append(Enactment(name, action, before, cheat and bool(forged)))

        if cheat and forged:
            self._both([], attempt)
            self._happen(Enact(action))
        else:
            may = force or cheat or permitted_to_enact(self.language, before, action)
            self._both(enacting(action, overheard if cheat else ()), attempt, may)

    @step
    def forget_in_doubt(
        self, actor: str, basis: Written, extra: list[Written], lost: Written
    ) -> None:
        """The actor gives up on an entry that is still on its way, and restarts. Then it forgets.

        The entry arrives after that, so what it carries must still be in view.
        """
        cluster, action, before = self.cluster, action_of(actor, basis, extra), self.config
        node, ledger = cluster.nodes[actor], cluster.sandbox.network.ledger
        first, *others = [Statement(*written) for written in (basis, *extra)]
        if not accepts(
            lambda: node.follower.send_only_from_here(
                node.control.enact(first, others, AGENTS, force=True)
            )
        ):
            return
        node.flush()
        late = ledger.pop()
        node = cluster.restart(actor)
        updates: list[Update[Message]] = [Enact(action)]
        if accepts(lambda: node.control.forget(Statement(*lost))):
            updates.insert(0, Forget(actor, message_of(lost)))
        ledger.append(late)
        self._both(updates, cluster.settle)
        name = max(node.knows.actions.values(), key=lambda known: known.slot.position).name
        self.enactments.append(Enactment(name, action, before, forged=False))

    def _vouch(self, actor: str, written: Written) -> tuple[Statement, str]:
        statement = Statement(*written)
        if message_of(written) in self._signed:
            return self._signed[message_of(written)]
        if statement.author == actor:  # its real signature would state the message
            return statement, UNSIGNED
        identity = self.cluster.nodes[actor].identity
        return statement, identity.signed(Citation(Text.of(statement).digest)).signature

    @step
    def write(self, agent: str, asset: Fact, cited: int, data: bytes) -> None:
        """`cited` counts the enactments from 0."""
        node, name = self.cluster.nodes[agent], self.enactments[cited].name
        if self._access(
            agent, "writes", asset, cited, lambda: node.data.write(asset, [data], name, None)
        ):
            self.assets[agent, asset] = data

    @step
    def read(self, agent: str, asset: Fact, cited: int, holder: str) -> None:
        node, name = self.cluster.nodes[agent], self.enactments[cited].name
        held = self.assets.get((holder, asset))

        def attempt() -> None:
            ticket = node.reads.start(asset, name, holder)
            self.cluster.settle()
            contents = node.tickets.take(ticket).contents
            self.expect("what was read", contents and b"".join(node.data.pieces(contents)), held)

        self._access(agent, "reads", asset, cited, attempt, possible=held is not None)

    def _access(
        self,
        agent: str,
        verb: Literal["reads", "writes"],
        asset: Fact,
        cited: int,
        attempt: Callable[[], object],
        possible: bool = True,
    ) -> bool:
        _, action, then, _ = self.enactments[cited]
        access = (agent, (agent, verb, asset))
        granted = accepts(attempt)
        if self.mode == "enforce":
            self.claim(
                theorems.access_needs_permission, self.language, self.history, access, granted
            )
            allowed = enforce_allows(self.language, then, self.config, action, access)
        else:
            allowed = observe_allows(self.language, self.config, action, access)
        self.expect("the runtime grants the access", granted, allowed and possible)
        if granted:
            permitted = permitted_to_enact(self.language, then, action)
            self.accesses.append(
                (access[1], permitted and effect_of(self.language, action, access))
            )
        return granted

    @step
    def crash(self, agent: str, while_stating: Written | None = None) -> None:
        """A statement that was not yet durable must leave no mark."""
        if while_stating:
            accepts(lambda: self.cluster.nodes[agent].control.state(Statement(*while_stating)))
        self.cluster.up.remove(agent)
        self.cluster.restart(agent)

    @step
    def restart(self, agent: str) -> None:
        self.cluster.up.append(agent)
