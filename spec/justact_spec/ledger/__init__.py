"""Beyond the paper: who belongs, what counts, and when an asset is served.

The paper assumes that nobody can forge a statement, and that all know the agreements. Here agents
sign what they do, and one *ledger* puts their deeds in order. Whoever carries the ledger is trusted
for that order alone: every node and auditor applies these rules to it, and so skips the same
entries.

In edition 1 nothing is ever taken back. Edition 2 adds withdrawal and time. It leaves the paper's
definitions as they are, and only narrows which statements count and which accesses are served.

Read `signatures`, `roster`, `entries`, `history`, `verdicts`, then `accesses`. For the audit,
go on with `receipts`, `conduct` and `blame`.
"""
