"""The report in Chromium."""

import re

import pytest

from justact.terminal import visible
from tests.ui import samples

PATIENTS = "(st-antonius patients-2024) patients"
OVERFLOW = "document.documentElement.scrollWidth - document.documentElement.clientWidth"
BROKEN_LINKS = """[...document.querySelectorAll('a')].map(a => a.getAttribute('href'))
    .filter(href => href[0] != '#' || !document.getElementById(href.slice(1)))"""
# Each text's contrast with the nearest background behind it, as WCAG defines it.
LOWEST_CONTRAST = r"""() => {
  const light = colour => colour.match(/[\d.]+/g).slice(0, 3).map(v => v / 255)
    .map(v => v <= 0.04045 ? v / 12.92 : ((v + 0.055) / 1.055) ** 2.4)
    .reduce((sum, v, i) => sum + v * [0.2126, 0.7152, 0.0722][i], 0.05);
  const behind = node => {
    const colour = getComputedStyle(node).backgroundColor;
    return colour == 'rgba(0, 0, 0, 0)' ? behind(node.parentElement) : colour;
  };
  return Math.min(...[...document.querySelectorAll('body *:not(svg *)')].map(
    node => light(behind(node)) / light(getComputedStyle(node).color)
  ).map(ratio => Math.max(ratio, 1 / ratio)));
}"""


@pytest.fixture
def opened(browser, cli, tmp_path):
    """Opens the report on some traces. No page may fetch anything, or log a complaint."""
    page, trouble = browser.new_page(), []
    page.set_default_timeout(300_000)
    page.on("request", lambda r: r.is_navigation_request() or trouble.append(r.url))
    page.on("console", lambda message: trouble.append(message.text))

    def open_report(*arguments):
        path = tmp_path / f"{len(list(tmp_path.iterdir()))}.html"
        cli("report", *arguments, "-o", path)
        page.goto(path.as_uri())
        assert page.evaluate(BROKEN_LINKS) == []
        assert page.evaluate(OVERFLOW) == 0
        return page

    yield open_report
    page.close()
    assert trouble == []


def texts(page, selector):
    return [" ".join(text.split()) for text in page.locator(selector).all_text_contents()]


def test_the_verdict_and_the_reads_come_first_and_then_the_violations(opened, rogue):
    page = opened(rogue)
    assert texts(page, "h1, h2")[:6] == [
        "✗ 4 violations were found",
        *("Who read what", "In short", "Violations", "What each read rests on", "Timeline"),
    ]
    assert texts(page, ".finding h3") == [
        "1 dan took an action that was not permitted",
        "2 dan read data without permission",
        "3 dan took an action that was not permitted",
        "4 dan wrote data without permission",
    ]
    first, second, third, _ = texts(page, ".finding")
    assert "dan lacks authorisation from st-antonius" in first
    assert f"“{PATIENTS}”, held by st-antonius" in second
    assert "not an agreement in force" in third
    assert "To blame: dan. dan signed the action, which is ledger entry 3." in first
    [reads] = texts(page, ".readers tbody tr")
    blame, _, agreements, mode, alike = texts(page, ".answers dd")
    assert "dan for 4 violations" in blame and "citing dan 1, which was prohibited" in reads
    assert "amended-agreement.slick by consortium, approved by consortium" in agreements
    assert mode.startswith("Yes. The mode is “observe”")
    assert f"(dan stash) copy = {PATIENTS}" in alike


def test_a_phone_shows_every_violation_of_the_timeline(opened, rogue):
    page = opened(rogue)
    page.set_viewport_size({"width": 390, "height": 800})
    marks = [mark.bounding_box() for mark in page.locator("#timeline svg .violation:visible").all()]
    assert len(marks) == 4 and all(mark["x"] + mark["width"] <= 390 for mark in marks)
    assert page.evaluate(OVERFLOW) == 0


def test_a_withdrawal_and_a_permission_that_ends(opened, withdrawal):
    page = opened(withdrawal)
    scan, count = texts(page, ".asset-reads")
    for part in (
        "amy read st-antonius berty-scan on 2026-01-01 00:00:00 UTC",
        "✓ justified – no longer stands",
        "berty stated amy may study (st-antonius berty-scan)",
        "consent by berty was withdrawn",
    ):
        assert part in scan
    assert "stands only before 2026-02-01" in count
    assert "berty withdrew consent" in texts(page, "#ended li")[0]
    assert "approved by surf" in texts(page, ".answers dd")[2]
    assert page.evaluate(LOWEST_CONTRAST) >= 4.5


def test_the_reads_lead_with_purpose_and_word_and_the_office_is_no_agent(opened, saved):
    async def amy(me, leave):
        await me.read("scans", await me.enact(leave, await me.state("aim (heart research).")))

    rules = samples.LEAVES.replace("if actor Reader and lab", "if Reader says (aim _) and lab")
    page = opened(saved(samples.laboratory(amy, rules=rules).trace()))
    assert texts(page, ".readers td")[:4] == [
        *("amy", "scans on 2026-01-01 00:00:00 UTC", "aim (heart research)", "lab")
    ]
    assert "board" not in texts(page, ".figures")[0] + " ".join(texts(page, ".lane text"))


def test_a_narrowed_page_says_so_and_keeps_the_verdict_of_the_whole(opened, rogue, withdrawal):
    page = opened(rogue, "--agent", "consortium")
    assert texts(page, "h1") == ["✗ 4 violations were found"] and not texts(page, ".finding")
    assert "all was checked. 4 findings lie outside this part." in texts(page, ".narrowing")[0]
    assert texts(page, ".answers dd")[0] == "4 violations lie outside this part."
    assert "dan-grab" not in page.content()
    page = opened(withdrawal, "--asset", "st-antonius berty-scan", "--until", "2026-01-01")
    assert texts(page, ".readers td b") == ["amy"] and "bob read" not in page.content()
    assert "berty withdrew consent" in texts(page, "#ended li")[0]


def test_a_good_run_has_its_lanes_and_flows(opened, isolated):
    page = opened(isolated)
    assert texts(page, "h1") == ["✓ No violations were found"]
    assert texts(page, ".wide .lane text")[1:] == [
        "amy",
        "consortium",
        "dan",
        "st-antonius",
        "surf",
    ]
    for agent in ("amy", "surf"):
        lane = page.locator(".wide .lane", has_text=agent).locator("rect").bounding_box()
        mark = page.locator("#timeline .wide a", has_text=f"{agent} enacted").bounding_box()
        assert lane["y"] < mark["y"] < lane["y"] + lane["height"]
    assert texts(page, ".flows tbody tr") == [
        f"st-antonius ✓ justified {PATIENTS} st-antonius ✓ justified",
        "surf ✓ justified (surf utils) entry-count st-antonius ✓ justified",
        "st-antonius ✓ justified (amy count-patients) num-patients amy ✓ justified",
    ]
    assert page.locator("#flows .good .arrow").count() == 6


def test_nothing_rests_on_colour_and_all_text_is_legible(opened, rogue):
    page = opened(rogue)
    assert all(re.fullmatch(r"[✓✗–] [\w ]+", badge) for badge in texts(page, ".badge"))
    assert texts(page, "#timeline .wide svg .violation text") == ["✗"] * 4
    assert texts(page, "#flows svg .violation text") == ["✗"] * 2
    assert page.evaluate(LOWEST_CONTRAST) >= 4.5
    page.set_viewport_size({"width": 360, "height": 640})
    assert page.evaluate(OVERFLOW) == 0


def test_the_keyboard_leads_from_a_violation_to_the_policy(opened, rogue):
    page = opened(rogue)

    def tab_to(text):
        for _ in range(45):
            page.keyboard.press("Tab")
            if page.evaluate("document.activeElement.textContent") == text:
                assert (
                    page.evaluate("getComputedStyle(document.activeElement).outlineWidth") == "3px"
                )
                return page.keyboard.press("Enter")
        pytest.fail(f"Tab does not reach {text}")

    policy = page.locator(".policy", has_text="Dan has no authorisation")
    assert not policy.is_visible()
    tab_to("Action dan 1")
    tab_to("dan-grab.slick")
    policy.wait_for(state="visible")


def test_print_unfolds_everything(opened, rogue):
    page = opened(rogue)
    shown = "[...document.querySelectorAll('.policy')].filter(p => p.checkVisibility()).length"
    assert page.evaluate(shown) == 0
    page.emulate_media(media="print")
    assert page.evaluate(shown) == 5 and not page.locator("nav").is_visible()
    assert 3 <= len(re.findall(rb"/Type\s*/Page\b", page.pdf(format="A4"))) <= 8


def test_what_is_unseen_altered_or_refused(opened, secretive, tampered, sandbox_of, saved):
    page = opened(secretive["consortium"])
    assert texts(page, "h1") == ["? No verdict could be reached"]
    assert "The contents of amy 1: ask amy for a trace." in texts(page, "#limits li")
    page = opened(tampered)
    assert "The record was altered" in texts(page, ".finding h3")[0]
    assert "intact" not in texts(page, "header")[0]
    page = opened(saved(sandbox_of("amendment").trace()))
    assert "could not read" in texts(page, "#refusals li")[0]


def test_hostile_names_stay_text(opened, saved):
    page = opened(saved(samples.hostile(), "<img src=y>.jsonl"))
    assert page.locator("script, img, [onfocus]").count() == 0
    everything = page.locator("body").text_content()
    assert everything.replace("\n", "").isprintable()
    for name in samples.HOSTILE[:-1]:
        assert visible(name) in texts(page, ".action summary bdi")
        assert visible(name) in texts(page, ".lane title")
    assert "/* <script>document.title=1</script> */ ok." in texts(page, ".policy")
    page.emulate_media(media="print")
    assert page.evaluate(OVERFLOW) == 0


def test_1000_actions_are_folded_and_a_link_unfolds_one(opened, saved):
    page = opened(saved(samples.busy(1000)))
    assert page.locator(".action").count() == 1000
    assert page.evaluate("document.documentElement.scrollHeight") < 8_000
    assert page.locator("#timeline .wide svg .violation").count() == 10
    page.locator(".finding a", has_text="job 97").first.click()
    page.locator(":target").wait_for(state="visible")
    assert "error (dan is barred)" in texts(page, ":target")[0]
    page.emulate_media(media="print")
    shown = "s => [...document.querySelectorAll(s)].filter(e => e.checkVisibility()).length"
    counts = [page.evaluate(shown, each) for each in (".finding", ".action", ".action dl")]
    assert counts == [30, 1000, 10]
