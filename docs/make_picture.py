"""Remakes the README's picture from a fresh demo, or from the one in the folder given. Needs Chromium on the PATH."""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
    site = Path(sys.argv[1]).resolve() if sys.argv[1:] else Path(scratch, "demo")
    subprocess.run([sys.executable, "-m", "slotting_pipeline", "demo", str(site)], check=True)
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
    browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=quiet)
    page = browser.new_page(viewport={"width": 1180, "height": 640})
    page.goto(min(site.glob("plans/*/report.html")).as_uri())
    page.select_option("#colouring", "heat")
    page.add_style_tag(content="#clock, #track-record { display: none; }")
    bottom = page.evaluate("document.querySelector('#after-map').getBoundingClientRect().bottom")
    page.screenshot(
        path=Path(__file__).with_name("report.png"),
        full_page=True,
        clip={"x": 0, "y": 0, "width": 1180, "height": bottom},
    )
