"""All that an audit blames an agent for: `blames`, and the findings on duties, leaks and vouching.

Those three are judged on each branch of a fork, as far as it goes. A branch that gave the agent a
disputed key blames it for none of them.

Theorems: `honest_never_blamed`, `past_administrators_cannot_frame`, `blame_is_complete`,
`blame_matches_spec`.
"""

from collections.abc import Sequence

from justact_spec.framework.ontology import Agent, F, M, P
from justact_spec.ledger.blame import blames, disputed, ledger_of
from justact_spec.ledger.conduct import Trace, fits, marks_in
from justact_spec.ledger.confidence import Addressing, leaked_by
from justact_spec.ledger.duties import in_default
from justact_spec.ledger.entries import Copy, Dialect, Mark
from justact_spec.ledger.history import Ledger, on_record, rewound, vouches
from justact_spec.ledger.receipts import at_mark
from justact_spec.ledger.roster import Roster
from justact_spec.ledger.vouching import groundless


def starts(one: Trace[M, F], other: Trace[M, F]) -> bool:
    """The other trace shows all the entries of the one, and perhaps more."""
    return fits(one.content, other.content.shown)


def undisputed(
    dialect: Dialect[M, P, F],
    founding: Roster,
    traces: Sequence[Trace[M, F]],
    trace: Trace[M, F],
    agent: Agent,
) -> bool:
    """No key that this trace's ledger gave the agent is in dispute."""
    return all(
        [
            name != agent or not disputed(dialect, founding, traces, agent, key)
            for _, roster in ledger_of(dialect, founding, trace).rosters
            for name, key in roster.members
        ]
    )


def branches(
    dialect: Dialect[M, P, F], founding: Roster, traces: Sequence[Trace[M, F]], agent: Agent
) -> list[Trace[M, F]]:
    """The traces that no other continues, and on which the agent can be blamed."""
    return [
        trace
        for trace in traces
        if all([not starts(trace, other) or starts(other, trace) for other in traces])
        and undisputed(dialect, founding, traces, trace, agent)
    ]


def marks_by(
    dialect: Dialect[M, P, F], ledger: Ledger[M, F], traces: Sequence[Trace[M, F]], agent: Agent
) -> list[Mark[M, F]]:
    """Each position of this ledger and time that the agent signed, whichever trace keeps it."""
    return [
        mark.content
        for trace in traces
        for mark in marks_in(dialect, trace, agent)
        if on_record(ledger, mark.content)
        and vouches(at_mark(dialect, ledger, mark.content), agent, mark)
    ]


def is_whole(
    dialect: Dialect[M, P, F],
    founding: Roster,
    traces: Sequence[Trace[M, F]],
    branch: Trace[M, F],
    agent: Agent,
) -> bool:
    """Nothing parts from the branch, or the agent sealed it. Another's may leave out its deed."""
    ledger = ledger_of(dialect, founding, branch)
    sealed = branch.content.keeper == agent and vouches(ledger, agent, branch)
    return sealed or all([starts(other, branch) for other in traces])


def defaulted(
    dialect: Dialect[M, P, F],
    founding: Roster,
    traces: Sequence[Trace[M, F]],
    agent: Agent,
    now: int | None,
) -> bool:
    """A duty of the agent's is late on some branch, or overdue at `now` on one that is whole."""
    return any(
        [
            in_default(dialect, ledger, at, agent, time, marks_by(dialect, ledger, traces, agent))
            for branch in branches(dialect, founding, traces, agent)
            for ledger in [ledger_of(dialect, founding, branch)]
            for time in [now if is_whole(dialect, founding, traces, branch, agent) else None]
            for at, _ in ledger.deeds
        ]
    )


def leaked(
    dialect: Dialect[M, P, F],
    addressing: Addressing[Copy[M]],
    founding: Roster,
    traces: Sequence[Trace[M, F]],
    agent: Agent,
) -> bool:
    """Some trace keeps the agent's signature on a letter that it should not have sent."""
    return any(
        [
            starts(trace, branch) and leaked_by(addressing, then, disclosure, agent)
            for branch in branches(dialect, founding, traces, agent)
            for trace in traces
            for at, disclosure in trace.content.disclosures
            for then in [rewound(dialect, ledger_of(dialect, founding, trace), at)]
        ]
    )


def misvouched(
    dialect: Dialect[M, P, F], founding: Roster, traces: Sequence[Trace[M, F]], agent: Agent
) -> bool:
    """Some trace opens grounds that the agent committed to, and that do not bear its fact out."""
    return any(
        [
            starts(trace, branch)
            and dialect.author(vouched.copy.content.message) == agent
            and vouches(then, agent, vouched.copy)
            and groundless(dialect, ledger, vouched.grounds, vouched.fact)
            for branch in branches(dialect, founding, traces, agent)
            for ledger in [ledger_of(dialect, founding, branch)]
            for trace in traces
            for at, vouched in trace.content.vouchings
            for then in [rewound(dialect, ledger_of(dialect, founding, trace), at)]
        ]
    )


def blamed(
    dialect: Dialect[M, P, F],
    addressing: Addressing[Copy[M]],
    founding: Roster,
    traces: Sequence[Trace[M, F]],
    agent: Agent,
    now: int | None,
) -> bool:
    """Some finding blames the agent. To give `now` is to assert that the traces are current."""
    return (
        blames(dialect, founding, traces, agent)
        or defaulted(dialect, founding, traces, agent, now)
        or leaked(dialect, addressing, founding, traces, agent)
        or misvouched(dialect, founding, traces, agent)
    )
