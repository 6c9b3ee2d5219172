"""Save every page whole, at three widths in light and dark, and print the faults of its layout (needs chromium).

    python -m benchmarks.screenshots --out shots --pages idf drought --tabs --link "model=DemoGCM&scenario=RCP8.5"

Each page also gets a contact sheet, PAGE-sheet.png, with all its forms side by side. The exit status is 1 if there
are faults.
"""

import argparse
import re
import shutil
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, nullcontext
from itertools import chain, product
from pathlib import Path

from PIL import Image
from playwright.sync_api import Browser, sync_playwright

from benchmarks.measuring import free_port
from benchmarks.screenshots.screen import Screen
from engine.core.paths import APP_ROOT

_HOME = "overview"
_QUIET_FLAGS = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-gpu"]
_SHEET_GAP_PX = 16


def _options() -> argparse.Namespace:
    pages = sorted(file.stem for file in (APP_ROOT / "pages").glob("*.py"))
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--out", type=Path, required=True, help="The folder for the pictures")
    parser.add_argument("--pages", nargs="+", choices=pages, default=pages)
    parser.add_argument("--widths", nargs="+", type=int, default=[1366, 820, 390])
    parser.add_argument("--themes", nargs="+", choices=["light", "dark"], default=["light", "dark"])
    parser.add_argument("--tabs", action="store_true", help="Also open every section's tab")
    parser.add_argument("--address", help="A running server. Without it, one is started and stopped")
    parser.add_argument("--link", default="", help="The URL's parameters")
    return parser.parse_args()


@contextmanager
def _own_server() -> Iterator[str]:
    port = free_port()
    command = [sys.executable, "-u", "-m", "engine", "app", "--port", str(port), "--no-browser", "--no-warm"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            assert server.stdout is not None
            if not any("URL:" in line for line in server.stdout):
                raise RuntimeError("The server did not start")
            yield f"http://127.0.0.1:{port}"
        finally:
            server.kill()


def _photograph(browser: Browser, address: str, page: str, options: argparse.Namespace) -> int:
    """Save one page in all its forms, and return the number of faults."""
    url = f"{address.rstrip('/')}/{'' if page == _HOME else page}?{options.link.lstrip('?')}"
    files_by_view: dict[str, list[Path]] = {}
    fault_count = 0
    for theme, width_px in product(options.themes, options.widths):
        with closing(Screen(browser, width_px, theme)) as screen:
            screen.open(url)
            for section in chain([""], screen.sections() if options.tabs else []):
                view = re.sub(r"\W+", "-", f"{page} {section}".lower()).strip("-")
                file = options.out / f"{view}-{width_px}-{theme}.png"
                screen.page.mouse.move(0, 0)
                screen.page.screenshot(path=file)
                files_by_view.setdefault(view, []).append(file)
                for fault in screen.layout_faults():
                    print(f"{file.stem}: {fault}", flush=True)
                    fault_count += 1
    for view, files in files_by_view.items():
        _contact_sheet(files, row_length=len(options.widths)).save(options.out / f"{view}-sheet.png")
    return fault_count


def _contact_sheet(files: Sequence[Path], row_length: int) -> Image.Image:
    """The pictures side by side, with a row for each theme."""
    pictures = [Image.open(file) for file in files]
    row_height_px = max(picture.height for picture in pictures) + _SHEET_GAP_PX
    width_px = sum(picture.width + _SHEET_GAP_PX for picture in pictures[:row_length])
    sheet = Image.new("RGB", (width_px, row_height_px * len(pictures) // row_length), "grey")
    for position, picture in enumerate(pictures):
        row, column = divmod(position, row_length)
        left_px = sum(earlier.width + _SHEET_GAP_PX for earlier in pictures[:column])
        sheet.paste(picture, (left_px, row * row_height_px))
    return sheet


def main() -> int:
    """Photograph the pages that the command line names."""
    options = _options()
    options.out.mkdir(parents=True, exist_ok=True)
    server = nullcontext(options.address) if options.address else _own_server()
    with server as address, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=_QUIET_FLAGS)
        fault_count = sum(_photograph(browser, address, page, options) for page in options.pages)
    print(f"Faults: {fault_count}. The pictures are in {options.out}.")
    return 1 if fault_count else 0


if __name__ == "__main__":
    sys.exit(main())
