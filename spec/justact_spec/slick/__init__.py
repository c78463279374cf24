"""Slick, a logic language for policies.

Read `syntax`, `safety`, `matching`, `values`, `comparisons`, `semantics`, `reflection`, then
`deadlines` and `claims`. `characters`, `reader` and `grammar.lark` lead from text to syntax.
`examples` has the edges.
"""
