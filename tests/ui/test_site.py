"""The site that `make docs` builds."""

import re
import subprocess
import sys
from importlib.util import find_spec

import justact
from justact.cli.main import COMMANDS
from justact_proofs import theorems
from tests.support import ROOT, unavailable


def build(folder, root=ROOT):
    if not find_spec("sphinx"):
        unavailable("Sphinx is missing; install it with `make install`")
    command = [sys.executable, "-m", "docs.site", folder, "--root", root]
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True)


def check_code_pages(site):
    from bs4 import BeautifulSoup, SoupStrainer

    def texts(name, selector):
        html = (site / f"code/{name}.html").read_text("utf-8")
        article = BeautifulSoup(html, "html.parser", parse_only=SoupStrainer("article"))
        return [each.get_text().strip("¶") for each in article.select(selector)]

    commands = [f"justact {name}" for group in COMMANDS.values() for name in group]
    assert texts("commands", "article h3") == commands
    assert set(texts("python", ".sig-name")) >= {*justact.__all__, "withdraw", "well_behaved"}
    parts = texts("justact_spec", "article .toctree-l1 > a")
    assert parts == ["framework", "slick", "runtime", "ledger"]
    for path in (ROOT / "spec").glob("*/[a-z]*/[a-z]*.py"):
        name = ".".join(path.with_suffix("").parts[-3:])
        source, shown = path.read_text("utf-8"), texts(name, "article pre")
        for pattern in (r"^ *@(?:require|ensure)\b", r"^(?:def|class) \w+"):
            start = re.compile(pattern, re.MULTILINE)
            assert start.findall("\n".join(shown)) == start.findall(source), name
    stated = "".join(each.read_text("utf-8") for each in site.glob("code/justact_proofs.*.html"))
    assert [name for name in theorems.__all__ if f"<h2>{name}<" not in stated] == []


def test_the_site_builds_and_works_from_files(browser, tmp_path):
    built = build(tmp_path)
    assert built.returncode == 0, built.stderr
    page, asked = browser.new_page(offline=True), []
    page.on("request", lambda request: asked.append(request.url))
    page.goto((tmp_path / "index.html").as_uri())
    assert page.locator(".sidebar-tree .caption").count() == 6
    page.fill(".sidebar-search", "permitted_to_enact")
    page.keyboard.press("Enter")
    page.locator("ul.search a[href*='justact_spec.runtime.configs']").first.click()
    page.wait_for_selector("section:has(> #permitted-to-enact) .hll")
    page.goto((tmp_path / "slick.html").as_uri())
    assert "if" in page.locator(".highlight-slick .k").all_text_contents()
    check_code_pages(tmp_path)
    assert [url for url in asked if not url.startswith(("file:", "data:"))] == []
    page.close()


def test_what_is_broken_fails_the_build(tmp_path):
    links = ["gone.md", "b.md#no-such-part", "#nor-this", "../gone.py", "images/gone.png"]
    for name, text in {
        "README.md": "# Front\n",
        "docs/site/navigation.toml": 'Group = ["a", "b", "unwritten"]',
        "docs/a.md": "# A\n\n[fine](../README.md#front) " + " ".join(f"[x]({to})" for to in links),
        "docs/b.md": "# B\n",
        "docs/unlisted.md": "# Unlisted\n",
        "docs/images/unused.png": "",
    }.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    built = build(tmp_path / "site", tmp_path)
    assert built.returncode == 1 and built.stderr.count("WARNING") == 7, built.stderr
    for culprit in ("gone", "no-such-part", "nor-this", "gone.py", "unwritten", "unlisted"):
        assert culprit in built.stderr
