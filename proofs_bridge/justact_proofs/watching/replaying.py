"""`--replay`: one counterexample again, to see whether an edit has mended it."""

from justact_proofs.watching.definitions import contracted
from justact_proofs.watching.loading import Unusable, loading
from justact_proofs.worker import Order


def replay(check: str, *texts: str) -> int:
    """Gives the exit code. A property also takes the text that stands for its case."""
    with loading():
        from justact_proofs.jobs import Worker
        from justact_proofs.properties.catalogue import PROPERTIES

        if check not in PROPERTIES and check not in contracted():
            raise Unusable(f"there is no check {check!r}. Paste the line that follows `To replay:`")
    if len(texts) != (check in PROPERTIES) or "" in texts:
        raise Unusable(f"{check} takes {'one text' if check in PROPERTIES else 'nothing'} after it")
    with Worker() as worker:
        (outcome,) = worker.run(Order([check], 0, 200, 0, replay="".join(texts)))
    if outcome.status == "skipped" or "is no case of" in outcome.detail:
        raise Unusable(f"{' '.join([check, *texts])} is no case that can be tried on this code")
    print(outcome.detail.rstrip() or f"{check} now holds there.")
    return int(outcome.status != "held")
