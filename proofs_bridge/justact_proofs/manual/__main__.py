"""`python -m justact_proofs.manual`"""

import argparse
from pathlib import Path


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="python -m justact_proofs.manual", description="Render the spec as linked pages."
    )
    parser.add_argument("folder", type=Path, help="where to write the pages")
    parser.add_argument("table", type=Path, nargs="?", help="a page whose theorem table to refresh")
    args = parser.parse_args()

    from justact_proofs.manual.pages import write_pages
    from justact_proofs.manual.table import refreshed

    try:
        if args.table:
            args.table.write_text(refreshed(args.table.read_text("utf-8")), "utf-8")
        print(f"Open {write_pages(args.folder)}")
    except (OSError, ValueError) as error:
        parser.error(str(error))


if __name__ == "__main__":
    main()
