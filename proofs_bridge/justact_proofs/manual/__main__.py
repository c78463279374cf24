"""`python -m justact_proofs.manual`"""

import argparse
from pathlib import Path

from justact_proofs.manual.table import refreshed


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="python -m justact_proofs.manual", description="Refresh the table of theorems."
    )
    parser.add_argument("page", type=Path, help="the page that holds it")
    page = parser.parse_args().page
    try:
        page.write_text(refreshed(page.read_text("utf-8")), "utf-8")
    except (OSError, ValueError) as error:
        parser.error(str(error))


if __name__ == "__main__":
    main()
