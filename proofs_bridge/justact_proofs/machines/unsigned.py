"""A run that is written down in the authors' format, in which anyone can put anything."""

import json
from collections.abc import Mapping

from justact_proofs.machines.scenarios import Scenario, Written, action_of, message_of, step
from justact_proofs.theorems.runs import enactments
from justact_spec.framework.effects import effect_of
from justact_spec.runtime.configs import Agree, Enact, State
from justact_spec.slick.syntax import DEFAULT_BOUNDS, Fact


def _message(written: Written) -> Mapping[str, str]:
    return {"human_id": "a message", "author_id": written[0], "payload": written[1]}


class UnsignedRun(Scenario):
    """That format has no bounds of its own, so give it only policies with few truths."""

    def __init__(self) -> None:
        super().__init__(DEFAULT_BOUNDS)
        self.enactments: list[tuple[str, Mapping[str, object]]] = []
        self._lines: list[bytes] = []

    def _write(self, plane: str, kind: str, **fields: object) -> None:
        event = {"kind": plane, "event": {"kind": kind, **fields}}
        self._lines.append(json.dumps(event).encode() + b"\n")

    @step
    def send(self, agent: str, written: Written) -> None:
        """From the author, this states the message. From anyone else, it is hearsay."""
        self._write("Control", "StateMessage", who=agent, to="All", msg=_message(written))
        if agent == written[0]:
            self.history.append(State(message_of(written)))

    @step
    def agree(self, agreements: list[Written]) -> None:
        self._write("Control", "SetAgreements", agrees=[*map(_message, agreements)])
        messages = tuple(map(message_of, agreements))
        self.history += [*map(State, messages), Agree(messages)]

    @step
    def enact(self, name: str, actor: str, basis: Written, extra: list[Written]) -> None:
        """Several actions may have one name."""
        chosen = {"basis": _message(basis), "extra": [*map(_message, extra)]}
        action = {"human_id": name, "actor_id": actor, **chosen}
        self._write("Control", "EnactAction", who=actor, to={"One": actor}, action=action)
        self.enactments.append((name, action))
        self.history.append(Enact(action_of(actor, basis, extra)))

    @step
    def show(self, agent: str, number: int) -> None:
        """Gossip of an earlier action, which enacts nothing."""
        self._write(
            "Control", "EnactAction", who=agent, to="All", action=self.enactments[number][1]
        )

    @step
    def access(self, agent: str, verb: str, asset: Fact, name: str) -> None:
        kind = "Read" if verb == "reads" else "Write"
        self._write("Data", kind, who=agent, id=asset, context=name, contents=[])
        effect = (agent, verb, asset)
        earlier = zip(self.enactments, enactments(self.history), self.verdicts(), strict=True)
        justified = any(
            named == name and permitted and effect_of(self.language, action, (agent, effect))
            for (named, _), (_, action), permitted in earlier
        )
        self.accesses.append((effect, justified))

    def check(self) -> None:
        self.check_audit(self._lines)
