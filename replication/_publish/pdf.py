"""Print the handout with the reader's own Chromium."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path

from pypdf import PdfReader

from . import BookError
from .handout import UNFINISHED, handout

_SECONDS = 900
_OPTIONS = (
    "--headless",
    # The sandbox does not start in containers, and the one page that is opened is the book.
    "--no-sandbox",
    "--disable-dev-shm-usage",
    "--disable-background-networking",
    "--disable-component-update",
    "--no-first-run",
    "--password-store=basic",
    "--use-mock-keychain",
    "--no-pdf-header-footer",
    "--generate-pdf-document-outline",
    # The page's clock runs on only while it is idle, so this waits for the maths and its fonts.
    "--virtual-time-budget=600000",
)
SETTING = "REPLICATION_CHROMIUM"
_USUAL = (
    "chromium",
    "chromium-browser",
    "google-chrome",
    "google-chrome-stable",
    "chrome",
    "/Applications/Chromium.app/Contents/MacOS/Chromium",
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    r"C:\Program Files\Google\Chrome\Application\chrome.exe",
    r"C:\Program Files (x86)\Microsoft\Edge\Application\msedge.exe",
)


def print_book(book: Path, site: Path, target: Path) -> None:
    print("Printing the book. This can take a few minutes.", flush=True)
    with tempfile.TemporaryDirectory(prefix=".handout-", dir=target.parent) as temporary:
        draft = Path(temporary, target.name).resolve()
        # Chromium cannot refer to a page's number, so a first printing finds them.
        numbers = _page_numbers(_print(handout(book, site), draft))
        _print(handout(book, site, numbers), draft)
        draft.replace(target)
    print(f"Wrote {target}")


def _print(html: str, pdf: Path) -> PdfReader:
    document = pdf.with_name("handout.html")
    document.write_text(html, "utf-8")
    pdf.unlink(missing_ok=True)
    command = [str(find_chromium()), *_OPTIONS, f"--user-data-dir={pdf.with_name('profile')}"]
    command += [f"--print-to-pdf={pdf}", document.as_uri()]
    try:
        run = subprocess.run(command, capture_output=True, errors="replace", timeout=_SECONDS)
    except subprocess.TimeoutExpired:
        raise BookError(f"Chromium did not print the book within {_SECONDS} seconds.") from None
    if not pdf.is_file():
        raise BookError(f"Chromium could not print the book.\n{run.stderr.strip()}")
    printed = PdfReader(pdf)
    if printed.metadata and printed.metadata.title == UNFINISHED:
        raise BookError("Chromium printed the book before its maths was typeset. Try again.")
    return printed


def _page_numbers(pdf: PdfReader) -> dict[str, int]:
    return {
        str(name).lstrip("/"): (pdf.get_destination_page_number(place) or 0) + 1
        for name, place in pdf.named_destinations.items()
    }


def find_chromium() -> Path:
    chosen = os.environ.get(SETTING)
    for name in [chosen] if chosen else _USUAL:
        if found := shutil.which(name):
            return Path(found)
    problem = f"{SETTING} is {chosen}, which is no program" if chosen else "Chromium was not found"
    raise BookError(
        f"{problem}. Install Chromium or Chrome (on Debian: apt install chromium), "
        f"or set {SETTING} to its path."
    )
