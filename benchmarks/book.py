"""How soon each chapter of a built site shows its text and first figure: `python -m benchmarks.book SITE`.

The site is served on loopback, and each visit is a new browser profile with an empty cache. The time runs from asking
for the page until its scripts have run, its fonts are in, and its first figure is decoded and painted.
"""

import argparse
import statistics
import sys
from pathlib import Path

from playwright.sync_api import Browser

from tests.anywhere.browsing import new_page, serving

TARGET_SECONDS = 2
VISITS = 3
SHOWN = """async () => {
    const figure = document.querySelector("article img");
    figure?.scrollIntoView({behavior: "instant"});
    await Promise.all([figure?.decode(), document.fonts.ready]);
    await new Promise(painted => requestAnimationFrame(() => requestAnimationFrame(painted)));
    return performance.now() / 1000;
}"""


def seconds(browser: Browser, address: str) -> float:
    with browser.new_context() as visit:
        page = visit.new_page()
        page.goto(address, wait_until="domcontentloaded")
        return page.evaluate(SHOWN)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("site", type=Path, help="a folder that `hmm-workbook site` wrote")
    site, slow = parser.parse_args().site.resolve(), []
    names = sorted(path.stem for path in site.glob("book/*/*.ipynb") if path.stem == path.parent.name)
    if not names:
        sys.exit(f"{site} has no book. Make one with `hmm-workbook site {site}`.")
    print(f"| chapter | median of {VISITS} | slowest |\n| --- | --- | --- |")
    with serving(site) as address, new_page() as page:
        for name in names:
            times = [seconds(page.context.browser, f"{address}book/{name}.html") for _ in range(VISITS)]
            print(f"| {name} | {statistics.median(times):.2f} s | {max(times):.2f} s |", flush=True)
            slow += [name] * (statistics.median(times) > TARGET_SECONDS)
    sys.exit(f"Over {TARGET_SECONDS} s: {', '.join(slow)}" if slow else None)


if __name__ == "__main__":
    main()
