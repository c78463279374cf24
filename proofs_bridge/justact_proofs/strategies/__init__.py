"""Hypothesis generators of the spec's values.

`policies` and `messages` make Slick. `systems` makes configurations and chains of updates from
the messages of any language. All of them shrink towards few, short rules over `a`, `b` and `c`.
`ledgers` makes histories of signed entries, from `rosters` and the messages in `stock`.
`annotations` picks generators for a function, and `scenes` makes their values fit each other.
"""
