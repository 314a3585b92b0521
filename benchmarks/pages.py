"""What the longest chapters cost a phone: `python -m benchmarks.pages [SITE]`."""

import sys
import threading
from collections.abc import Iterator
from pathlib import Path

from playwright.sync_api import Browser, sync_playwright

from replication._publish import build
from replication._publish.pdf import find_chromium
from replication._publish.serve import HOST, open_server

from .fresh import ROOT
from .measure import Row, duration

SLOWDOWN, ROUNDS, LONGEST = 4, 3, 3
MOST_RATIO, MOST_BYTES = 2, 2.3e6
_LOADED = """() => ["navigation", "resource"].flatMap(kind => performance.getEntriesByType(kind))
  .reduce((sum, each) => sum + each.decodedBodySize, 0)"""
_IDLE = "() => document.fonts.ready.then(() => new Promise(requestIdleCallback))"


def chapters(site: Path | None = None) -> Iterator[Row]:
    site = site or build.current_site(ROOT)
    pages = sorted(site.glob("notebooks/*.html"), key=lambda path: -path.stat().st_size)
    unset = sum(
        text.count("math notranslate") - text.count('<span class="katex">')
        for text in (path.read_text("utf-8") for path in site.glob("*/*.html"))
    )
    yield Row("Formulas that need a script", str(unset), target="0", met=unset == 0)
    with (
        open_server(site, 0) as server,
        sync_playwright() as driver,
        driver.chromium.launch(executable_path=find_chromium()) as browser,
    ):
        threading.Thread(target=server.serve_forever, daemon=True).start()
        urls = {x.stem: f"http://{HOST}:{server.server_port}/notebooks/{x.name}" for x in pages}
        for name in list(urls)[:LONGEST]:
            rounds = [
                [_visit(browser, urls[name], SLOWDOWN, on)[0] for on in (True, False)]
                for _ in range(ROUNDS)
            ]
            on, off = map(min, zip(*rounds, strict=True))
            result = f"{on / off:.1f}× the time with scripts off"
            met = on <= MOST_RATIO * off
            yield Row(f"Main thread, `{name}`", duration(on), "", result, f"{MOST_RATIO}×", met)
        size, name = max((_visit(browser, url, 1, True)[1], name) for name, url in urls.items())
        work, target = f"All that the heaviest page loads, `{name}`", f"{MOST_BYTES / 1e6} MB"
        yield Row(work, f"{size / 1e6:.2f} MB", target=target, met=size <= MOST_BYTES)
        server.shutdown()


def _visit(browser: Browser, url: str, slowdown: int, scripts: bool) -> tuple[float, int]:
    """The main thread's seconds and the bytes loaded, on a first visit at a phone's width."""
    phone = {"width": 390, "height": 844}
    with browser.new_context(viewport=phone, java_script_enabled=scripts) as context:
        page = context.new_page()
        tools = context.new_cdp_session(page)
        tools.send("Emulation.setCPUThrottlingRate", {"rate": slowdown})
        tools.send("Performance.enable")
        page.goto(url, timeout=0)
        page.wait_for_load_state("networkidle")
        if scripts:
            page.evaluate(_IDLE)
        metrics = tools.send("Performance.getMetrics")["metrics"]
        seconds = next(each["value"] for each in metrics if each["name"] == "TaskDuration")
        return seconds, page.evaluate(_LOADED)


if __name__ == "__main__":
    for row in chapters(*map(Path, sys.argv[1:])):
        print(*row, sep=" | ", flush=True)
