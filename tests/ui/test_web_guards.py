"""The steward's page holds keys: whom it admits, and that it signs only what it showed, once."""

import socket
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

import justact
from justact.hosts.folder.layout import Folder
from justact.hosts.host import Host
from justact.ui.web import acts, server, site
from justact.ui.web.acts import Act
from tests.ui.stewards import COHORT, Client, admitted, served

UNTIL = {"field.End": "2200-01-01"}


@pytest.fixture
def asked(study):
    with justact.Agent("amy", study) as amy:
        return amy.request(COHORT, {"Purpose": "research"}).id


@pytest.fixture
def hospital(study):
    with justact.Agent("hospital", study) as agent:
        yield agent


@pytest.fixture
def steward(study):
    with admitted(study, "hospital") as client:
        yield client


def test_the_link_admits_the_first_browser_and_no_second(study):
    with served(study, "hospital") as link:
        first, second = Client(link), Client(link)
        assert link.startswith("http://127.0.0.1:")
        assert first.get().status == first.get(key="guess").status == 403
        assert first.open_link("HEAD").status == 403, "a look at the link does not use it up"
        flags = first.open_link().headers["Set-Cookie"].split("; ")
        assert {"HttpOnly", "SameSite=Strict", f"Path={first.link.path}"} <= set(flags)
        assert "opened before" in second.open_link().words and second.get().status == 403
        assert first.open_link().status == 303 and first.get().status == 200
        first.cookie = f"justact=from-another-port; {first.cookie}"
        assert first.get().status == 200
        for target in ("/", "/grants", first.link.path[:-1]):
            shut = first.send("GET", target)
            assert shut.status == 403 and first.link.path[1:-1] not in str(shut)
            assert "hospital" not in shut.body


def test_it_listens_on_loopback_alone(hospital, monkeypatch):
    made, stop, real = [], threading.Event(), server.create_server

    def noting(*arguments, **options):
        made.append(real(*arguments, **options))
        assert made[0].socket.getsockname()[0] == "127.0.0.1"
        return made[0]

    monkeypatch.setattr(server, "create_server", noting)
    server.serve_pages(hospital, 0, stop, lambda link: stop.set())
    assert made


def test_another_host_or_origin_is_turned_away(steward, hospital, asked):
    act, port = steward.get("confirm-grant", id=asked, **UNTIL).act, steward.link.port
    for headers in (
        {"Host": f"rebound.example:{port}"},
        {"Host": "127.0.0.1"},
        {"Origin": f"http://127.0.0.1:{port + 1}"},
        {"Origin": "null"},
        {"Origin": "null", "Sec_Fetch_Site": "same-site"},
        {"Cookie": None},
    ):
        assert steward.send("GET", steward.link.path, **headers).status == 403
        assert steward.post(act, **headers).status == 403
    assert steward.post(act, Origin=None).status == 403
    assert steward.post("x" + act[1:]).status == steward.post("").status == 400
    assert steward.get("do", act=act).status == 405
    assert not hospital.grants().grants
    assert steward.post(act).status == 303 and hospital.grants().grants


def test_every_answer_has_a_strict_policy(steward):
    for answer in (steward.get(), steward.get("nonesuch"), steward.send("GET", "/")):
        policy = answer.headers["Content-Security-Policy"]
        assert policy.startswith("default-src 'none'; style-src 'sha256-")
        assert "frame-ancestors 'none'" in policy and "unsafe" not in policy
        assert answer.headers["Referrer-Policy"] == "no-referrer"
        assert answer.headers["Cache-Control"] == "no-store"


def test_a_form_that_comes_many_times_at_once_acts_once(steward, asked, monkeypatch):
    act, calls = steward.get("confirm-grant", id=asked, **UNTIL).act, []
    grant = justact.Agent.grant
    monkeypatch.setattr(justact.Agent, "grant", lambda *a, **k: calls.append(grant(*a, **k)))
    # A pause between looking for the form and noting it invites the race.
    monkeypatch.setattr(acts, "Act", lambda *fields: time.sleep(0.1) or Act(*fields))
    with ThreadPoolExecutor(4) as pool:
        pages = [each.words for each in pool.map(steward.do, [act] * 4)]
    assert len(calls) == 1 and all("You have granted" in page for page in pages)
    assert sum("came twice" in page for page in pages) == 3
    for screen in ("confirm-grant", "confirm-refusal"):
        assert "has its answer already" in steward.get(screen, id=asked, reason="x", **UNTIL).words


def test_it_signs_nothing_but_what_it_showed(steward, hospital, asked, study):
    act = steward.get("confirm-grant", id=asked, **UNTIL).act
    amended = (study / "agreement.slick").read_text().replace("(share Name", "(give Name")
    hospital.agree(amended)
    assert "That was not done." in steward.do(act).words and not hospital.grants().grants
    assert "give cohort with amy" in steward.get("confirm-grant", id=asked, **UNTIL).words


def test_a_grant_that_needs_force_is_not_offered(steward, hospital, study):
    rules = (study / "agreement.slick").read_text()
    hospital.agree(rules.replace("(share Name with Reader for", "(open Name for"))
    with justact.Agent("amy", study) as amy:
        asked = amy.request(COHORT, {"Purpose": "research"}).id
    for screen in ("request", "confirm-grant"):
        page = steward.get(screen, id=asked, force="1", **UNTIL)
        assert "This page cannot grant this request." in page.words and "Refuse it" in page.words
        assert 'name="act"' not in page.body and "--force" not in page.body


def journal(study, name):
    with Host(Folder(study), name) as host:
        host.catch_up()
        return list(host.store.known_lines())


@pytest.mark.parametrize("name", ["hospital", "amy"])
def test_no_get_changes_anything(name, study, hospital, asked):
    hospital.grant(asked, {"End": "2200-01-01"})
    with justact.Agent("amy", study) as amy:
        amy.read_table(COHORT)
        assert amy.form(COHORT).asked == ("hospital",), "a blank form ignores the earlier grant"
        waiting = amy.request(COHORT, {"Purpose": "teaching"}).id
    before, forms = journal(study, name), 0
    with admitted(study, name) as client:
        path = client.link.path
        seen = set()
        todo = [
            *(path + each for each in ("", "subject?id=p001", "confirm-ask?asset=hospital+cohort")),
            f"{path}confirm-grant?id={waiting}&field.End=2200-01-01",
            f"{path}confirm-refusal?id={waiting}&reason=no",
        ]
        while todo:
            if (target := todo.pop()) not in seen:
                seen.add(target)
                page = client.send("GET", target)
                assert page.status < 500
                todo += page.links
                forms += 'name="act"' in page.body
    assert forms >= 2 and journal(study, name) == before


def test_mistakes_are_pages_and_lose_nothing_that_was_typed(steward, asked):
    for screen, arguments, status, words in (
        ("nonesuch", {}, 404, "no such page"),
        ("ask", {"asset": "hospital cohorts"}, 400, "hospital cohort"),
        ("ask", {"asset": "(("}, 400, "That cannot be used"),
        ("request", {"id": "nonesuch"}, 400, "That cannot be used"),
        ("confirm-grant", {"id": asked}, 400, "fill in every field"),
        ("confirm-grant", {"id": asked, "field.End": "2020-01-01"}, 400, "for End has passed"),
        ("confirm-refusal", {"id": asked, "reason": " "}, 400, "give a reason"),
        ("confirm-withdrawal", {"id": "0"}, 409, "no longer in force"),
        ("confirm-consents", {"id": "p999"}, 409, "nothing of p999"),
        ("confirm-duty", {"deed": "x"}, 409, "no such duty"),
        ("subject", {"id": "P001"}, 200, "Capitals and leading zeros matter"),
        ("", {"page": "9" * 30}, 200, "The list ends before this page"),
        ("", {"page": "x", "search": "zoe"}, 200, "Nothing here matches zoe"),
    ):
        page = steward.get(screen, **arguments)
        assert (page.status, words in page.words) == (status, True), page.words
    page = steward.get("confirm-grant", id=asked, **{"field.End": "soon"})
    assert page.status == 400 and 'value="soon"' in page.body


def test_lists_have_pages_and_a_search(steward, study, asked, monkeypatch):
    monkeypatch.setattr(site, "ROWS", 1)
    with justact.Agent("amy", study) as amy:
        amy.request(COHORT, {"Purpose": "teaching"})
    first = steward.get(search="AMY")
    second = steward.send("GET", first.links[-1])
    assert "teaching" in first.words and "research" not in first.words
    assert "research" in second.words and "Next page" not in second.words


def test_it_answers_readers_unless_a_service_does(study, hospital, asked, steward, monkeypatch):
    hospital.grant(asked, {"End": "2200-01-01"})
    # Otherwise a reader in the same folder would play the holder itself.
    has_keys = Folder.has_keys
    with monkeypatch.context() as patch, justact.Agent("amy", study) as amy:
        action = amy.justify(f"amy reads ({COHORT})")
        patch.setattr(Folder, "has_keys", lambda *a: a[1] != "hospital" and has_keys(*a))
        assert b"p001" in amy.read(COHORT, action)
    assert "also hands your data to readers" in steward.get().words
    with closing(Folder(study).service_lock("hospital")) as lock:
        assert lock.acquire(60) and "A separate service" in steward.get().words


def test_a_taken_port_and_a_missing_extra(cli, study, monkeypatch):
    flags = ["web", "--as", "hospital", "--dir", study]
    with socket.create_server(("127.0.0.1", 0)) as taken:
        outcome = cli(*flags, "--port", taken.getsockname()[1])
    assert outcome.code == 2 and "already in use" in outcome.err
    assert cli(*flags, "--port", "65536").code == 2
    monkeypatch.delitem(sys.modules, "justact.ui.web.server")
    monkeypatch.setitem(sys.modules, "flask", None)
    outcome = cli(*flags)
    assert outcome.code == 2 and "pip install 'justact[web]'" in outcome.err
