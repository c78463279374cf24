"""State machines that drive the real runtime and audit, and the spec, in lockstep.

Each machine is a scenario whose methods are steps, on the nodes of a `cluster`. `rules` lets
Hypothesis choose the steps. `histories` turns any recorded run into the spec's updates. A
failure prints as a script, which fails again until the fault is mended.

- `nodes` (`lockstep`): four nodes state, gossip, forget, agree, enact, write, read and crash, while
  letters come late, twice or never, and some agents forge. Nodes and spec must accept the same
  steps. After each, every view and verdict and the audit so far must be what really happened.
- `governed` and `serving` (`governed`, `holders`): any entry of a generated history, and reads in
  pieces with changes of roster, agreements and clock between them. Every node must hold the spec's
  ledger, and a holder must send a piece exactly when the spec serves it.
- `confidants`: duties, audiences, leaks and vouching. It opens every letter. No copy may leave its
  audience, and no node may answer while one of its vouchings is stale.
- `registers`: a holder syncs, withdraws, waits, crashes and sometimes lies. Each read must hold the
  spec's rows, and the audit must blame just the lies.
- `indexed`: two nodes on SQLite, whose files are lent, put back or damaged, against a replay.
- `liars` (`disputes`): one node lies or two collude, and drop, move or invent lines. After each
  step some traces are audited in two orders. At the end the spec reads them too.
- `unsigned_trace` (`unsigned`): the audit of the authors' format.
"""
