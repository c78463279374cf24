"""Small, meaningful faults. A check that catches none has not been shown to check anything."""

from justact_proofs.mutants import (
    of_blame,
    of_claims,
    of_core,
    of_duties,
    of_engine,
    of_framework,
    of_index,
    of_ledger,
    of_nodes,
    of_runtime,
    of_signed,
    of_slick,
)

MUTANTS = tuple(
    mutant
    for module in (
        of_framework,
        of_runtime,
        of_slick,
        of_ledger,
        of_core,
        of_signed,
        of_engine,
        of_nodes,
        of_duties,
        of_index,
        of_blame,
        of_claims,
    )
    for mutant in module.MUTANTS
)
