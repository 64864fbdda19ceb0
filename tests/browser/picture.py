"""Takes the README's picture from a report: python -m tests.browser.picture REPORT_DIR"""

import shutil
import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

CLAIM = "belhadji.prop-3-endemic"
PICTURE = Path(__file__).parents[2] / "docs" / "images" / "report.png"


def main(report):
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1040, "height": 1400}, device_scale_factor=1.5)
        page.goto(f"{(report / 'index.html').as_uri()}#{CLAIM}", wait_until="networkidle")
        page.evaluate("document.activeElement.blur()")
        claim = page.locator(f'[id="{CLAIM}"]')
        card, panels = claim.bounding_box(), claim.locator(".panels").bounding_box()
        height = panels["y"] + panels["height"] - card["y"]
        page.screenshot(path=PICTURE, clip=card | {"height": height})


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
