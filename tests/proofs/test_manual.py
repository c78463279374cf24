"""The rendered spec."""

import html
import re

import pytest

from justact_proofs.manual.pages import write_pages
from tests.support import ROOT


@pytest.fixture(scope="module")
def pages(tmp_path_factory):
    folder = write_pages(tmp_path_factory.mktemp("pages")).parent
    return {path.name: path.read_text("utf-8") for path in folder.iterdir()}


def test_every_module_and_contract_of_the_spec_is_shown(pages):
    paths = [*(ROOT / "spec").glob("*/__init__.py"), *(ROOT / "spec").glob("*/[a-z]*/*.py")]
    sources = [path.read_text("utf-8") for path in paths]
    shown = [page for name, page in pages.items() if not name.startswith("justact_proofs")]
    assert len(shown) == len(sources)
    contracts = re.findall(r"^ *@(?:require|ensure)\b", "\n".join(sources), re.MULTILINE)
    assert "".join(shown).count('class="contract"') == len(contracts) > 0


def test_a_contract_reads_as_its_condition(pages):
    text = html.unescape(re.sub("<[^>]*>", "", pages["justact_spec.framework.permission.html"]))
    assert (
        "A based action is weakly based.\nensures not result or weak_based(config, action)" in text
    )


def test_names_link_to_their_definitions(pages):
    links = {link for page in pages.values() for link in re.findall(r'href="([^"#][^"]*)"', page)}
    assert "justact_spec.framework.ontology.html#stated" in links
    for link in links:
        name, _, anchor = link.partition("#")
        assert not anchor or f'id="{anchor}"' in pages[name], link
        assert name in pages
