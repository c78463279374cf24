"""`python -m justact_proofs.manual`"""

import argparse
from pathlib import Path

from justact_proofs.manual.pages import PAGES, refreshed


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="python -m justact_proofs.manual", description="Refresh the manual's tables."
    )
    parser.add_argument("docs", type=Path, help="the manual's folder")
    docs = parser.parse_args().docs
    try:
        for name in PAGES:
            (docs / name).write_text(refreshed(name, (docs / name).read_text("utf-8")), "utf-8")
    except (OSError, ValueError) as error:
        parser.error(str(error))


if __name__ == "__main__":
    main()
