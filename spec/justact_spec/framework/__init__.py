"""JustAct for any policy language.

Read `ontology`, `growth`, `effects`, `permission`, then `operators`.
"""
