"""Hypothesis properties: each tries one theorem on generated arguments.

`[spec]` tries it on the spec's definitions, and `[impl]` with the implementation's in their place.
A theorem that compares the two has only the second. Contracts are on meanwhile, except in the
longest comparisons.

Policies are evaluated under small bounds, often exactly at or just under what they need. Many
entries of a history have one flaw, changes have exactly the threshold of approvals or one too few,
and times lie on a deadline or a nanosecond before it. For `[impl]` a history is signed with real
keys. Only `[spec]` gets disclosures and vouched facts in its traces: the machine `confidants` tries
the auditor on those.
"""
