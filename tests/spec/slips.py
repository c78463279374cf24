"""A second policy language, as small as one can be: slips that allow and forbid things."""

from typing import NamedTuple

from hypothesis import strategies as st

from justact_proofs import Instance

AGENTS = ["amy", "bob"]
DEEDS = [(agent, asset) for agent in AGENTS for asset in ("scans", "notes")]


class Slip(NamedTuple):
    author: str
    allows: frozenset = frozenset()
    forbids: frozenset = frozenset()


class Request(NamedTuple):
    actor: str
    basis: Slip
    extra: tuple = ()

    @property
    def payload(self):
        return (self.basis, Slip(self.actor), *self.extra)


class Slips:
    """A policy is a heap of slips. It is valid unless it allows something that it also forbids."""

    def truth(self, policy, deed):
        return any(deed in slip.allows for slip in policy)

    def valid(self, policy):
        return not any(self.truth(policy, deed) for slip in policy for deed in slip.forbids)

    def author(self, slip):
        return slip.author

    def extract(self, slips):
        return tuple(slips)

    def affects(self, agent, deed):
        return deed[0] == agent


class Clerk:
    """An implementation of the two operators."""

    def enum_effects_of(self, request):
        return {(deed[0], deed) for slip in request.payload for deed in slip.allows}

    def dec_permitted(self, config, request):
        allowed = {deed for _, deed in self.enum_effects_of(request)}
        clash = any(allowed & slip.forbids for slip in request.payload)
        return not clash and request.basis in config.agreed


deeds = st.frozensets(st.sampled_from(DEEDS), max_size=1)
SLIPS = Instance(
    language=Slips(),
    messages=st.builds(Slip, st.sampled_from(AGENTS), deeds, deeds),
    compose=Request,
    candidate_effects=lambda _: [(agent, deed) for agent in AGENTS for deed in DEEDS],
    operators=Clerk(),
)
