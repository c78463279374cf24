"""Small, meaningful faults. A check that catches none has not been shown to check anything."""

from justact_proofs.mutants import of_core, of_framework, of_nodes, of_runtime, of_slick

MUTANTS = (
    *of_framework.MUTANTS,
    *of_runtime.MUTANTS,
    *of_slick.MUTANTS,
    *of_core.MUTANTS,
    *of_nodes.MUTANTS,
)
