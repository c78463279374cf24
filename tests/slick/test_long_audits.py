"""What keeps a long or hostile trace from costing more than its length."""

import json
import re

from benchmarks.traces import authors_trace
from justact.core.statements import Action, Statement

BASIS = Statement("consortium", "error if error _.")


def actions(*texts):
    return [Action("dan", BASIS, (Statement("dan", text, "note"),)) for text in texts]


def test_only_the_first_errors_are_traced_but_all_are_named(cli, tmp_path):
    texts = [*(f"error e{number}." for number in range(51)), "p x. p (X X) if p X."]
    (tmp_path / "trace").write_bytes(b"".join(authors_trace(actions(*texts))))
    details = [
        each["details"] for each in cli("audit", "--json", tmp_path / "trace").json["findings"]
    ]
    assert details[49][0] == "error e49  [dan, note:1]"
    assert details[50][0] == "error e50"
    assert "exceeds the bound" in details[51][0]


def test_an_access_may_cite_any_earlier_action_of_that_name(cli, tmp_path):
    trace = b"".join(authors_trace(actions("dan reads a.", "dan reads b. error.", "dan reads c.")))
    for asset in "abc":
        read = {"kind": "Read", "who": "dan", "id": asset, "context": "same"}
        trace += json.dumps({"kind": "Data", "event": read}).encode()
    (tmp_path / "trace").write_bytes(re.sub(rb'"dan \d"', b'"same"', trace))
    accesses = cli("audit", "--json", tmp_path / "trace").json["accesses"]
    assert [access["justified"] for access in accesses] == [True, False, True]
