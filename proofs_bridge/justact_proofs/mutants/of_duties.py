"""Faults about duties, confidential statements and vouching."""

from justact_proofs.mutants.mutation import Mutant

DUTIES = "justact_spec/ledger/duties.py"
CONFIDENCE = "justact_spec/ledger/confidence.py"
STANDING = "justact/core/standing.py"
GROUNDS = "justact/core/grounds.py"
CONTROL = "justact/node/control.py"
POST = "justact/node/post.py"
NODE = "justact/node/node.py"

_MATCHES = ("ledger_matches_spec[duties]",)


def _in_a_run(theorem: str, fault: str, file: str, old: str, new: str) -> Mutant:
    return Mutant(fault, file, old, new, ("confidants",), counts_for=theorem)


_OF_DUTIES = (
    Mutant(
        "in the spec, an action binds others than its actor",
        DUTIES,
        " and duty.agent == opening.actor]",
        "]",
        ("only_actors_owe", "duties_are_chosen[spec]"),
    ),
    Mutant(
        "in the spec, an overdue duty stops nothing",
        DUTIES,
        "== Status.OVERDUE for _, duty in had]",
        "is None for _, duty in had]",
        ("deadlines_end_access", "overdue_opens_nothing[spec]"),
    ),
    Mutant(
        "in the spec, anyone can fulfil an actor's duty",
        DUTIES,
        "(each.agent, each.tag) == wanted",
        "each.tag == wanted[1]",
        ("deadlines_end_access",),
    ),
    Mutant(
        "an action binds its actor to others' duties",
        "justact/core/duties.py",
        " if fact[0] == actor)",
        ")",
        ("duties_are_chosen[impl]",),
    ),
    Mutant(
        "a duty that is unknown does not bind",
        "justact/core/payloads.py",
        "chain(nodes, model.unknowns)",
        "nodes",
        ("duties_are_chosen[impl]",),
    ),
    Mutant(
        "a mistyped deadline gives more time",
        "justact/core/duties.py",
        "(duration_of(when) or 0)",
        "(duration_of(when) or 10**18)",
        ("duties_are_chosen[impl]",),
    ),
    Mutant(
        "an action still stands at the very moment at which a duty is due",
        STANDING,
        "and now >= duty.due and",
        "and now > duty.due and",
        ("overdue_opens_nothing[impl]",),
    ),
    Mutant(
        "a duty can be fulfilled before its action",
        STANDING,
        "self.slot.position < found.position <= position",
        "found.position <= position",
        ("overdue_opens_nothing[impl]",),
    ),
    Mutant(
        "an action stands although it would now bring a new duty",
        STANDING,
        "if own_duty_facts(actor, later) - own_duty_facts(actor, self.verdict.assessment):",
        "if False:",
        _MATCHES,
    ),
    Mutant(
        "an erased asset is served again under the same action",
        STANDING,
        "if self.fulfilled(erasure(effect[2]), position):",
        "if False:",
        _MATCHES,
    ),
    Mutant(
        "a fulfilment can be dated before its agent's earlier entries",
        "justact/core/ledger.py",
        "Fulfilled(position, latest)",
        "Fulfilled(position, entry.mark.time)",
        _MATCHES,
    ),
    _in_a_run(
        "overdue_opens_nothing",
        "a fulfilment can be dated before a request that was refused",
        "justact/trace/signed.py",
        "if asked and request.mark:",
        "if asked and request.mark and receipt.contents:",
    ),
    _in_a_run(
        "overdue_opens_nothing",
        "a node enacts an action whose duty is due already",
        CONTROL,
        "        if due:\n",
        "        if False:\n",
    ),
    _in_a_run(
        "duties_are_chosen",
        "a node declares an asset erased, and keeps it",
        "justact/api/duties.py",
        "    node.erase(assets, force=force)\n",
        "",
    ),
    _in_a_run(
        "duties_are_chosen",
        "the audit overlooks a late duty",
        "justact/auditing/auditor.py",
        'if duty.status in ("late", "overdue"):',
        'if duty.status == "overdue":',
    ),
)

_OF_CONFIDENCE = (
    Mutant(
        "in the spec, an insider may tell anyone",
        CONFIDENCE,
        "return may_see(addressing, update.receiver, update.message)",
        "return may_see(addressing, update.sender, update.message)",
        ("steps_keep_secrets", "honest_never_leaks[spec]"),
    ),
    *(
        _in_a_run("honest_never_leaks", *fault)
        for fault in (
            (
                "a node gossips a statement outside its audience",
                CONTROL,
                "self._post.require_audience(attempt, [copy], audience)",
                "pass",
            ),
            (
                "a node shows a new action to an outsider",
                CONTROL,
                'self._post.require_audience("enact the action", copies, audience)',
                "pass",
            ),
            (
                "a node passes an action on to an outsider",
                CONTROL,
                'self._post.require_audience(f"gossip {action}", opening.citations, audience)',
                "pass",
            ),
            (
                "a reader shows its action to a holder outside the audience",
                "justact/node/reads.py",
                "self._post.require_audience(",
                "(",
            ),
            (
                "a writer shows its action to an outsider",
                "justact/node/dataplane.py",
                "self._post.require_audience(",
                "(",
            ),
            (
                "a node proposes a confidential statement as an agreement",
                CONTROL,
                "if each and not each.audience)",
                "if each)",
            ),
            (
                "a node passes on a secret that another calls public",
                "justact/node/correspondence.py",
                "if confidential_in(mailing.content):",
                "if False:",
            ),
            ("a receiver takes in a leak", POST, "if disclosure.leaked:", "if False:"),
            (
                "a receiver takes a disclosure that its sender did not sign",
                POST,
                "and now.has_signed(letter.sender, disclosure)",
                "",
            ),
            (
                "a leak blames its receiver",
                "justact/trace/signed.py",
                "word.place, sender, disclosure.receiver,",
                "word.place, disclosure.receiver, sender,",
            ),
        )
    ),
)

_OF_VOUCHING = (
    Mutant(
        "a ground that did not count bears a fact out",
        GROUNDS,
        "if len(_counting(grounds, ledger, texts, position)) < len(grounds.copies):",
        "if False:",
        _MATCHES,
    ),
    Mutant(
        "a fact that is unknown can be vouched for",
        GROUNDS,
        "rule.head in model.trues",
        "rule.head in model.trues | model.unknowns",
        _MATCHES,
    ),
    *(
        _in_a_run("ledger_matches_spec", *fault)
        for fault in (
            (
                "a node vouches without grounds",
                "justact/node/vouching.py",
                "        if not verdict:\n",
                "        if False:\n",
            ),
            (
                "a node keeps a vouching whose grounds have run out",
                "justact/node/vouching.py",
                "if not span.covers(now))",
                "if False)",
            ),
            (
                "a holder answers before it has withdrawn a stale vouching",
                NODE,
                "        if self.retracting:\n",
                "        if False:\n",
            ),
            (
                "the audit overlooks a vouching without grounds",
                "justact/auditing/auditor.py",
                "if vouching.grounded is False:",
                "if vouching.grounded is None:",
            ),
        )
    ),
)

MUTANTS = (*_OF_DUTIES, *_OF_CONFIDENCE, *_OF_VOUCHING)
