"""Beyond the paper: who belongs, what counts, and when an asset is served.

The paper assumes that nobody can forge a statement, and that all know the agreements. Here agents
sign what they do, and one *ledger* puts their deeds in order. Whoever carries the ledger is trusted
for that order alone: every node and auditor applies these rules to it, and so skips the same
entries. Nothing in this package is in the paper.

In edition 1 nothing is ever taken back. Edition 2 adds withdrawal and time. It leaves the paper's
definitions as they are, and only narrows which statements count and which accesses are served.

## One history

**Found.** A lab and Amy make a system, which the lab administers. A signature is just a key and
what it signs.

    >>> from justact_spec.ledger.dialect import SlickDialect
    >>> from justact_spec.ledger.history import append, founded
    >>> from justact_spec.ledger.roster import Roster
    >>> from justact_spec.ledger.signatures import Signed
    >>> slick = SlickDialect()
    >>> members = (("lab", "lab's key"), ("amy", "amy's key"))
    >>> roster = Roster("study", members, administrators=("lab",), threshold=1, edition=2)
    >>> ledger = founded(roster)
    >>> def by(agent, content):
    ...     return Signed(f"{agent}'s key", "study", content)

**Agree.** The lab proposes its rules and approves them. That is the entry at position 1.

    >>> from justact_spec.ledger.entries import Change, Proposal, Statement
    >>> from justact_spec.runtime.messages import Message
    >>> from justact_spec.slick.reader import read
    >>> text = "Reader reads scans if actor Reader and lab says (Reader is trusted)."
    >>> rules = by("lab", Statement(Message("lab", read(text))))
    >>> proposal = Proposal(serial=0, change=(rules,))
    >>> ledger = append(slick, ledger, Change(proposal, (by("lab", proposal),)))

**Enact.** The lab's trust is a signed statement, which enters no ledger. Amy carries it in her
action, at position 2. Her *mark* says which entries she had seen, and her time.

    >>> from justact_spec.ledger.entries import Enactment, Mark, Opening
    >>> from justact_spec.ledger.verdicts import was_permitted
    >>> def enact(nonce):
    ...     action = Opening("amy", nonce, basis=rules, extra=(trust,))
    ...     return by("amy", Enactment("amy", action, Mark(ledger.entries, time=0)))
    >>> trust = by("lab", Statement(Message("lab", read("amy is trusted."))))
    >>> ledger = append(slick, ledger, enact(nonce=1))
    >>> was_permitted(slick, ledger, 2)
    True

**Read.** She asks the lab for the scans, and cites that action.

    >>> from justact_spec.ledger.accesses import Request, serves
    >>> effect, mark = ("amy", "reads", "scans"), Mark(ledger.entries, time=0)
    >>> request = by("amy", Request("amy", "lab", 1, effect, action=2, mark=mark))
    >>> serves(slick, ledger, request, now=0)
    True

**Withdraw, and be refused.** The lab takes its trust back. The verdict on Amy's action is final,
but the action no longer *stands*, and so opens nothing.

    >>> from justact_spec.ledger.entries import Withdrawal
    >>> ledger = append(slick, ledger, by("lab", Withdrawal("lab", (trust,))))
    >>> was_permitted(slick, ledger, 2), serves(slick, ledger, request, now=0)
    (True, False)

**Blame.** So far an audit of the lab's journal blames nobody. Then Amy uses the statement again,
though her mark shows that she saw it withdrawn. The ledger takes the entry, and she answers for it.

    >>> from justact_spec.ledger.blame import blames
    >>> from justact_spec.ledger.conduct import Journal
    >>> def blamed():
    ...     trace = by("lab", Journal("lab", shown=ledger.entries))
    ...     return [agent for agent, _ in members if blames(slick, roster, [trace], agent)]
    >>> blamed()
    []
    >>> ledger = append(slick, ledger, enact(nonce=2))
    >>> blamed()
    ['amy']

## How to read on

1. What enters the ledger: `signatures`, `roster`, `entries`, `dialect`, `history`.
2. What it permits and serves: `verdicts`, `duties`, `accesses`.
3. What agents keep from each other: `confidence`, `vouching`.
4. What a holder signs, and whom an audit blames: `receipts`, `conduct`, `blame`, `findings`.

`examples` has each rule at its edges.
"""
