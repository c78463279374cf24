"""The steward's page in Chromium."""

import json
import os
import re
import subprocess
import sys
import threading
import zipfile
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from hatchling.builders.wheel import WheelBuilder

import justact
from tests.support import ROOT
from tests.ui import samples
from tests.ui.stewards import COHORT, served
from tests.ui.test_page import LOWEST_CONTRAST, OVERFLOW, texts

UNLABELLED = """[...document.querySelectorAll('input:not([type=hidden]), textarea')]
    .filter(each => !each.labels.length && !each.ariaLabel).length"""
SCREEN = f"""[{OVERFLOW}, {UNLABELLED}, ({LOWEST_CONTRAST})(),
    document.querySelector('main').textContent]"""
FOCUSED = "(document.activeElement.labels?.[0] ?? document.activeElement).textContent"


@pytest.fixture
def page(browser):
    """It is as narrow as a phone. No screen may fetch anything, or log a complaint."""
    page, trouble = browser.new_page(viewport={"width": 360, "height": 700}), []
    page.set_default_timeout(300_000)
    page.on("request", lambda r: r.is_navigation_request() or trouble.append(r.url))
    page.on("console", lambda message: trouble.append(message.text))
    yield page
    page.close()
    assert trouble == []


@pytest.fixture
def link_from_a_wheel(study, tmp_path):
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(tmp_path / "site")
    command = [sys.executable, "-m", "justact", "web", "--as", "hospital", "--json"]
    environment = {**os.environ, "PYTHONPATH": str(tmp_path / "site")}
    with subprocess.Popen(command, cwd=study, env=environment, stdout=subprocess.PIPE) as process:
        try:
            yield json.loads(process.stdout.readline())["url"]
        finally:
            process.terminate()
    assert process.returncode == 0


def tab_to(page, text):
    for _ in range(20):
        page.keyboard.press("Tab")
        if page.evaluate(FOCUSED).startswith(text):
            return
    pytest.fail(f"Tab does not reach {text}")


def focus_on(page, text):
    page.locator("a, button").filter(has_text=re.compile(f"^{text}")).first.focus()


def press(page, text, reach=focus_on):
    """Gives the words of the screen that follows."""
    reach(page, text)
    with page.expect_navigation():
        page.keyboard.press("Enter")
    overflow, unlabelled, contrast, words = page.evaluate(SCREEN)
    assert overflow == unlabelled == 0 and contrast >= 4.5
    return " ".join(words.split())


def fill(page, label, text):
    page.get_by_label(label).fill(text)


def test_from_a_request_to_a_clean_audit(page, link_from_a_wheel, study, cli, monkeypatch):
    monkeypatch.chdir(study)
    page.goto(link_from_a_wheel)
    assert "Nothing is waiting" in texts(page, "main")[0] and "key=" not in page.url
    assert cli("request", COHORT, "--set", "Purpose=research", "--as", "amy").code == 0
    assert "Waiting for you (1)" in press(page, "Requests")
    assert "share cohort with amy for research until <End>." in press(page, "Answer", tab_to)
    tab_to(page, "End")
    fill(page, "End", "2200-01-01")
    press(page, "Review the grant", tab_to)
    shown = page.locator(".signed").text_content()
    assert "You have granted the request of amy" in press(page, "Sign and grant", tab_to)
    assert [
        each["text"].strip() for each in cli("grants", "--as", "hospital", "--json").json["grants"]
    ] == [shown]

    read = ["read", COHORT, "--justify", "--as", "amy"]
    assert "p001" in cli(*read).out
    assert "amy hospital cohort" in press(page, "Who read what")
    press(page, "Consents")
    fill(page, "The person", "p001")
    assert "p001 consents to research" in press(page, "Look up")
    assert "get a notice: amy" in press(page, "Withdraw all consents")
    assert "no reader gets this person’s rows" in press(page, "Withdraw the consents")
    rest = cli(*read).out
    assert "p002" in rest and "p001" not in rest

    press(page, "Grants")
    assert "2 reads" in press(page, "Withdraw")
    assert "No grant of yours is in force" in press(page, "Withdraw the grant")
    assert cli(*read).code == 1

    with served(study, "amy") as link:
        page.goto(link)
        assert "p001 hospital cohort" in press(page, "Notices")
        assert "erase (hospital cohort)" in press(page, "Duties")
        press(page, "Fulfil")
        assert "You have nothing to do" in press(page, "Erase and sign")
    audit = cli("export", "-o", "trace.jsonl", "--audit")
    assert audit.code == 0 and "yes; the rows of 3 subjects" in audit.out
    assert cli("report", "trace.jsonl", "-o", "report.html").code == 0
    page.goto((study / "report.html").as_uri())
    _, what, purpose, word, _ = texts(page, ".readers td")
    assert what.endswith("the rows of 2 to 3 subjects")
    assert (purpose, word) == ("use (hospital cohort) for research", "hospital")


def test_asking_and_refusing_with_words_that_stay_text(page, study):
    markup = " ".join(samples.HOSTILE[3:7])
    with justact.Agent("hospital", study) as hospital:
        hospital.write(COHORT, study / "cohort.csv", subject="Patient", describe=markup)
    with served(study, "amy") as reader, served(study, "hospital") as holder:
        page.goto(reader)
        assert markup in press(page, "Catalogue")
        press(page, "Ask")
        fill(page, "Purpose", samples.HOSTILE[4])
        fill(page, "Note", f"{markup}\n{'w' * 300}")
        press(page, "Review the request")
        press(page, "Go back")
        assert page.locator("textarea").input_value().startswith(f"{markup}\nw")
        press(page, "Review the request")
        assert "You have asked" in press(page, "Sign and send")
        page.goto(holder)
        assert markup in press(page, "Answer")
        assert page.locator("script, img, [onfocus]").count() == 0
        fill(page, "Reason", markup)
        press(page, "Review the refusal")
        assert "You have refused" in press(page, "Sign and refuse")
        page.goto(reader)
        press(page, "Your own")
        assert f"refused by hospital Reason{markup}" in press(page, "Open")


def test_a_server_on_another_port_gets_neither_cookie_nor_address(page, study):
    heard = []

    class Neighbour(BaseHTTPRequestHandler):
        def do_GET(self):
            heard.append(self.headers)
            self.send_response(204)
            self.end_headers()

    with served(study, "hospital") as link, HTTPServer(("127.0.0.1", 0), Neighbour) as other:
        page.goto(link)
        visit = threading.Thread(target=other.handle_request)
        visit.start()
        page.evaluate(f"location = 'http://127.0.0.1:{other.server_port}/'")
        visit.join()
    assert page.context.cookies() and (heard[0]["Cookie"], heard[0]["Referer"]) == (None, None)
