"""Makes docs/images/view.png: python tools/screenshot.py. It needs playwright, and Chromium on PATH."""

import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import Page as Tab
from playwright.sync_api import sync_playwright

from poe_kinematics import Chain
from poe_kinematics.view import show

ROOT = Path(__file__).resolve().parents[1]
CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")


@contextmanager
def browser_tab(width: int, height: int) -> Iterator[Tab]:
    flags = ["--disable-background-networking", "--disable-quic", "--enable-unsafe-swiftshader"]
    with (
        sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=CHROMIUM, args=flags) as b,
    ):
        tab = b.new_page(viewport={"width": width, "height": height})
        tab.set_default_timeout(120_000)  # without a GPU, drawing is slow
        yield tab


def open_view(tab: Tab, address: str, resolution: float = 1) -> None:
    tab.goto(f"{address}/?fixedDpr={resolution}")  # or viser chooses one by the machine's speed
    tab.get_by_text("Next solution").wait_for(state="attached")
    tab.add_style_tag(content=".mantine-Notifications-root { display: none }")  # "no GPU found"
    tab.wait_for_function("document.querySelector('canvas[data-engine]')?.style.opacity === '1'")  # faded in
    tab.wait_for_timeout(1000)


def main() -> None:
    if CHROMIUM is None:
        sys.exit("there is no chromium on PATH")
    arm = Chain.from_yaml(ROOT / "config/ur5e.yaml")
    q = [0.0, -1.05, 1.15, -0.7, 1.2, 0.4]
    with show(arm, q=q, block=False) as view, browser_tab(1280, 740) as tab:
        open_view(tab, view.address)
        tab.screenshot(path=ROOT / "docs/images/view.png")


if __name__ == "__main__":
    main()
