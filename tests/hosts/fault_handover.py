"""Gives commands beside a service, and hangs at one change of hands, to be killed there.

It prints the name of each statement whose withdrawal was acknowledged, and then `hanging`.
"""

import itertools
import secrets
import sys
import time
import warnings
from contextlib import suppress

import justact
from justact.hosts.folder.locks import NodeLock
from tests.hosts.operating import PATIENCE

MOMENTS = ("just taken", "not yet let go", "just let go")


def main(name, folder, moment, count):
    acquire, release, passed = NodeLock.acquire, NodeLock.release, itertools.count(1)

    def reach(now):
        if now == moment and next(passed) == int(count):
            print("hanging", flush=True)
            time.sleep(PATIENCE)

    def acquiring(lock, seconds):
        return acquire(lock, seconds) and not reach("just taken")

    def releasing(lock):
        reach("not yet let go")
        release(lock)
        reach("just let go")

    NodeLock.acquire, NodeLock.release = acquiring, releasing
    warnings.simplefilter("ignore", justact.JustActWarning)
    agent = justact.Agent(name, folder, timeout=PATIENCE)
    while True:
        word = f"aside-{secrets.token_hex(4)}"
        stated = agent.state(f"{word}.", name=word, to=())
        # If the servers are away, it must still reach the ledger in the end.
        with suppress(justact.UnavailableError):
            agent.withdraw(stated)
        print(word, flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
