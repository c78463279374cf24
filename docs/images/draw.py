"""Makes the pictures in this folder from `rogue` and `study`. Run it with `make images`."""

import asyncio
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from contextlib import chdir
from pathlib import Path

from playwright.sync_api import Page, sync_playwright

import justact
from justact.cli.main import main
from justact.ui.history import load
from justact.ui.inspector.app import Inspector

FOLDER = Path(__file__).resolve().parent


async def inspector_svg(trace: str, keys: list[str], size: tuple[int, int]) -> str:
    inspector = Inspector(load([trace]))
    async with inspector.run_test(size=size) as pilot:
        await pilot.press(*keys)
        await inspector.waiting_keys.join()
        await inspector.workers.wait_for_complete()
        await pilot.pause()
        svg = inspector.export_screenshot()
    # The export would fetch its font from the network.
    return re.sub(r"@font-face \{.*?\}", "", svg, flags=re.S).replace(
        "Fira Code", "DejaVu Sans Mono"
    )


def stewards_page(page: Page) -> None:
    main(["init", "study", "study"])
    justact.found("study", ["amy", "hospital"], administrators=["hospital"], office="consortium")
    with justact.Agent("hospital", "study") as hospital, justact.Agent("amy", "study") as amy:
        hospital.agree(Path("study/agreement.slick"))
        action = hospital.enact(hospital.state("publish cohort."))
        hospital.write("hospital cohort", Path("study/cohort.csv"), action, whole=True)
        amy.request("hospital cohort", {"Purpose": "research"}, note="A study of blood pressure.")
    command = [sys.executable, "-m", "justact", "web", "--as=hospital", "--dir=study", "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as web:
        try:
            page.goto(json.loads(web.stdout.readline())["url"])
            page.get_by_role("link", name="Answer").click()
            page.get_by_label("End").fill("2030-01-01")
            page.get_by_label("End").blur()
            bottom = page.locator("footer").bounding_box()["y"] - 24
            page.screenshot(path=FOLDER / "web.png", clip=dict(x=0, y=0, width=1000, height=bottom))
        finally:
            web.terminate()


def draw(chromium: str) -> None:
    main(["run", "rogue", "--trace", "rogue.jsonl", "--save-roster", "roster.json"])
    main(["report", "rogue.jsonl", "--roster", "roster.json", "-o", "report.html"])
    screens = {
        "inspector": asyncio.run(inspector_svg("rogue.jsonl", ["n"], (120, 30))),
        "proof": asyncio.run(inspector_svg("rogue.jsonl", ["n", "p", "enter"], (110, 19))),
    }
    with sync_playwright() as playwright:
        arguments = ["--disable-lcd-text"]
        browser = playwright.chromium.launch(
            executable_path=chromium, args=arguments, chromium_sandbox=os.geteuid() != 0
        )
        page = browser.new_page(viewport={"width": 1000, "height": 800})
        stewards_page(page)
        page.goto(Path("report.html").resolve().as_uri())
        bottom = page.evaluate("document.querySelector('.finding').getBoundingClientRect().bottom")
        page.set_viewport_size({"width": 1000, "height": round(bottom) + 8})
        page.screenshot(path=FOLDER / "report.png")
        page.set_viewport_size({"width": 1200, "height": 800})
        for name, svg in screens.items():
            page.set_content(f'<body style="margin: 0">{svg}')
            page.locator("svg").screenshot(path=FOLDER / f"{name}.png", omit_background=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
        draw(shutil.which("chromium") or sys.exit("this needs Chromium: apt-get install chromium"))
