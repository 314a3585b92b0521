"""Time a redraw of each paper's explorer in Chromium: `python -m benchmarks.redraw`.

A redraw runs from the click on a preset until the curves are solved, checked and on the canvas,
the reproduction number is updated and the page is laid out.
"""

from statistics import median

from playwright.sync_api import sync_playwright

from replication import papers
from replication._publish.pdf import find_chromium

REPEATS = 15
TARGET_MS, FIRST_CLICK_TARGET_MS = 16, 50
_CLICK = """async (button) => {
    await new Promise(requestAnimationFrame);
    const start = performance.now();
    button.click();
    await Promise.resolve(); // uPlot draws in a microtask
    const root = button.closest(".explorer");
    root.querySelector("canvas").getContext("2d").getImageData(0, 0, 1, 1); // finish the strokes
    root.getBoundingClientRect();
    if (!root.curves) throw new Error(`${button.textContent} was not solved`);
    return performance.now() - start;
}"""


def main() -> None:
    """Print a Markdown table, a row for each paper."""
    print(
        "| Paper | Presets | Typical preset (ms) | Slowest preset (ms) | Slowest first click (ms) "
        f"| Within {TARGET_MS} and {FIRST_CLICK_TARGET_MS} ms |\n|---|--:|--:|--:|--:|---|"
    )
    with (
        sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=find_chromium()) as browser,
    ):
        for key in papers.KEYS:
            paper = papers.load(key)
            page = browser.new_page(viewport={"width": 1280, "height": 900})
            page.set_content(paper.explorer.to_html())
            buttons = page.locator(".explorer-preset").all()
            rounds = [[button.evaluate(_CLICK) for button in buttons] for _ in range(REPEATS)]
            page.close()
            times = [median(clicks) for clicks in zip(*rounds, strict=True)]
            met = max(times) <= TARGET_MS and max(rounds[0]) <= FIRST_CLICK_TARGET_MS
            print(
                f"| {paper.label} | {len(times)} | {median(times):.1f} | {max(times):.1f} "
                f"| {max(rounds[0]):.1f} | {'yes' if met else '**no**'} |"
            )


if __name__ == "__main__":
    main()
