"""The case study's assets, and the tasks that compute with them."""

import csv
import io
import json
from pathlib import Path

PATIENTS = "(st-antonius patients-2024) patients"
SCANS = "(st-antonius scans-2024) scans"
ENTRY_COUNT = "(surf utils) entry-count"
NUM_PATIENTS = "(amy count-patients) num-patients"
FILTER_CONSENTED = "(bob step1) filter-consented"
CONSENTED = "(bob step2) consented"
NUM_CONSENTED = "(bob step3) num-consented"

PATIENT_TABLE = b"""\
id,born,ward,consent
p01,1948,cardiology,yes
p02,1975,oncology,no
p03,1991,cardiology,yes
p04,1962,neurology,yes
p05,2003,oncology,no
p06,1957,neurology,no
p07,1984,cardiology,yes
"""
SCAN_TABLE = b"""\
patient,organ,finding
berty,heart,normal
billy,lung,shadow
wally,knee,tear
"""

# A function is an asset too. It is data that a worker interprets, never code that it runs.
COUNT_ROWS = b'{"do": "count"}'
KEEP_CONSENTING = b'{"do": "keep", "column": "consent", "equals": "yes"}'


def policy(name: str) -> Path:
    return Path(__file__).parent / "policies" / f"{name}.slick"


def compute(function: bytes, table: bytes) -> bytes:
    """Apply a function asset to a table asset."""
    task = json.loads(function)
    heading, *rows = csv.reader(io.StringIO(table.decode()))
    if task["do"] == "count":
        return str(len(rows)).encode()
    column = heading.index(task["column"])
    output = io.StringIO()
    kept = [row for row in rows if row[column] == task["equals"]]
    csv.writer(output, lineterminator="\n").writerows([heading, *kept])
    return output.getvalue().encode()
