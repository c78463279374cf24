"""`python -m fuzz TARGET [SECONDS]`. The corpus and any finding go to build/fuzz/TARGET/."""

import argparse
import hashlib
import random
import sys
from pathlib import Path

import atheris

from fuzz.mutation import mutate_json

with atheris.instrument_imports(include=["justact"]):
    from fuzz.targets import TARGETS


def _mutate(data: bytes, longest: int, seed: int) -> bytes:
    rng = random.Random(seed)
    changed = mutate_json(data, rng) if rng.random() < 0.6 else None
    return changed[:longest] if changed else bytes(atheris.Mutate(data, longest))


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m fuzz", description=__doc__)
    parser.add_argument("target", choices=TARGETS)
    parser.add_argument("seconds", type=int, nargs="?", default=900)
    args = parser.parse_args()
    target, folder = TARGETS[args.target], Path("build/fuzz", args.target)
    corpus = folder / "corpus"
    corpus.mkdir(parents=True, exist_ok=True)
    for seed in target.seeds():
        (corpus / hashlib.sha256(seed).hexdigest()).write_bytes(seed)
    options = [
        f"-max_total_time={args.seconds}",
        f"-max_len={target.longest}",
        f"-artifact_prefix={folder}/",
        "-timeout=300",
        "-print_final_stats=1",
    ]
    atheris.Setup([sys.argv[0], *options, str(corpus)], target.run, custom_mutator=_mutate)
    atheris.Fuzz()


main()
