"""JustAct for any policy language.

Read `ontology`, `growth`, `effects`, `permission`, then `operators`. `examples` has their edges.
"""
