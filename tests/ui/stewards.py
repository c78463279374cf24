"""A study to try the steward's page on, and a client without a browser."""

import html
import queue
import re
import threading
from contextlib import chdir, contextmanager
from http.client import HTTPConnection
from typing import NamedTuple
from urllib.parse import urlencode, urlsplit

import justact
from justact.cli.main import main
from justact.ui.web.server import serve_pages

COHORT = "hospital cohort"


def found_study(folder):
    """The starter `study`, up to where the hospital holds its table and its register."""
    assert main(["init", "study", str(folder)]) == 0
    justact.found(folder, ["amy", "hospital"], administrators=["hospital"], office="consortium")
    with chdir(folder):
        for words in (
            ["agree", "agreement.slick"],
            [
                *("consent", "sync", "register.csv", "--subject", "Patient"),
                *("--fact", "{Patient} consents to {Purpose} until {Until:date}"),
                *("--where", "Status=signed"),
            ],
            ["enact", "--state", "publish.slick"],
            ["write", COHORT, "cohort.csv", "--subject", "Patient", "--describe", "Blood pressure"],
        ):
            assert main([*words, "--as", "hospital"]) == 0


@contextmanager
def served(folder, name):
    """Gives the link to an agent's page."""
    stop, links = threading.Event(), queue.Queue()
    with justact.Agent(name, folder) as agent:
        thread = threading.Thread(target=serve_pages, args=(agent, 0, stop, links.put))
        thread.start()
        try:
            yield links.get(timeout=120)
        finally:
            stop.set()
            thread.join()


class Answer(NamedTuple):
    status: int
    headers: dict
    body: str

    @property
    def words(self):
        main = re.search(r"<body.*", self.body, re.DOTALL)[0]
        return " ".join(html.unescape(re.sub(r"<[^>]*>", "", main)).split())

    @property
    def act(self):
        return re.search(r'name="act" value="(.*?)"', self.body)[1]

    @property
    def links(self):
        return [html.unescape(each) for each in re.findall(r'href="(/.*?)"', self.body)]


class Client:
    def __init__(self, link):
        self.link, self.cookie = urlsplit(link), ""

    def send(self, method, target, body=None, **headers):
        """A header that is `None` is left out."""
        usual = {"Cookie": self.cookie}
        if method == "POST":
            kind = "application/x-www-form-urlencoded"
            usual |= {"Origin": f"http://{self.link.netloc}", "Content-Type": kind}
        headers = usual | {name.replace("_", "-"): value for name, value in headers.items()}
        connection = HTTPConnection(self.link.netloc)
        connection.request(method, target, body, {k: v for k, v in headers.items() if v})
        response = connection.getresponse()
        answer = Answer(response.status, dict(response.headers), response.read().decode())
        connection.close()
        return answer

    def open_link(self, method="GET"):
        answer = self.send(method, f"{self.link.path}?{self.link.query}")
        self.cookie = answer.headers.get("Set-Cookie", self.cookie).partition(";")[0]
        return answer

    def get(self, screen="", **arguments):
        return self.send("GET", f"{self.link.path}{screen}?{urlencode(arguments)}")

    def post(self, act, **headers):
        return self.send("POST", f"{self.link.path}do", urlencode({"act": act}), **headers)

    def do(self, act):
        return self.send("GET", self.post(act).headers["Location"])


@contextmanager
def admitted(folder, name):
    with served(folder, name) as link:
        client = Client(link)
        assert client.open_link().status == 303
        yield client
