"""Writing traces in the authors' format."""

import json


def message(author, payload, name="m"):
    return {"human_id": name, "author_id": author, "payload": payload}


def state(who, msg, to=None):
    return {"kind": "StateMessage", "who": who, "to": to or {"One": who}, "msg": msg}


def agree(*agrees):
    return {"kind": "SetAgreements", "agrees": agrees}


def enact(actor, name, basis, *extra, who=None, to=None):
    action = {"human_id": name, "actor_id": actor, "basis": basis, "extra": extra}
    return {
        "kind": "EnactAction",
        "who": who or actor,
        "to": to or {"One": actor},
        "action": action,
    }


def read(who, asset, context):
    return {"kind": "Read", "who": who, "id": asset, "context": context, "contents": None}


def lines(*events):
    return [
        json.dumps({"kind": "Data" if "context" in event else "Control", "event": event}).encode()
        + b"\n"
        for event in events
    ]
