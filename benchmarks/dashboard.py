"""Chromium at 1366×768 against a newly started `ugs app` on the Montreal that `ugs fetch` builds, under the preset
practical, timed from the page's address or a key press until the figures change. The browser shares the two cores.
`ugs report` and `ugs solve` are new processes, run in turn, twice each; the ratio is of the quicker runs."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from benchmarks.common import Row, fetched, timed
from tests.browser.driver import chromium, map_frame, new_page, proven, slide
from tests.browser.server import Server

COLD = (sys.executable, "-m", "ugs_core.cli")
# Notes when the headline figures first change, and when they are then called proven.
WATCH = """() => {
    const figures = () => document.querySelector('.ugs-figures').textContent, before = figures();
    window.times = {};
    document.addEventListener('keydown', () => times.key = performance.now(), {once: true, capture: true});
    const timer = setInterval(() => {
        if (figures() === before) return;
        times.first ||= performance.now();
        if (!document.querySelector('.st-key-status').textContent.includes('✓')) return;
        times.proven = performance.now();
        clearInterval(timer);
    }, 5);
}"""


def first_content() -> float:
    """Until the sliders show, on a new server in a new browser."""
    with (
        tempfile.TemporaryDirectory() as home,
        Server(Path(home), fetched(), COLD, preset="practical") as server,
        chromium() as browser,
    ):
        page = new_page(browser)
        began = time.perf_counter()
        page.goto(server.url)
        page.get_by_role("slider").first.wait_for()
        return time.perf_counter() - began


def rows() -> Iterator[Row]:
    starts = [first_content() for _ in range(5)]
    with (
        tempfile.TemporaryDirectory() as home,
        Server(Path(home), fetched(), COLD, preset="practical") as server,
        chromium() as browser,
    ):
        page, sizes = new_page(browser), []
        page.on("websocket", lambda socket: socket.on("framereceived", lambda frame: sizes.append(len(frame))))
        page.goto(server.url)
        map_frame(page, "plan-map")
        proven(page)

        def move(key: str) -> tuple[float, float]:
            page.evaluate(WATCH)
            slide(page, "no_choice_scale", key)
            times = page.wait_for_function("times.proven && times").json_value()
            proven(page)
            return (times["first"] - times["key"]) / 1000, (times["proven"] - times["key"]) / 1000

        fresh = [move("ArrowRight") for _ in range(5)]
        cached = median(move("ArrowLeft")[1] for _ in range(5))
    first, last = (median(times) for times in zip(*fresh, strict=True))
    content = median(starts)
    yield Row(
        "First page content, median of 5 starts",
        "1.5 s",
        f"{content:.1f} s (slowest {max(starts):.1f} s)",
        content <= 1.5,
    )
    yield Row(
        "A new slider value on screen, median of 5",
        "0.7 s",
        f"first answer {first:.2f} s, proven {last:.1f} s",
        first <= 0.7,
    )
    yield Row("A scenario solved before on screen, median of 5", "0.3 s", f"{cached:.2f} s", cached <= 0.3)
    yield Row("Largest message sent for a map", "3 MB", f"{max(sizes) / 1e6:.2f} MB", max(sizes) < 3e6)
    yield from map(report_against_solve, ("practical", "capital"))


def report_against_solve(preset: str) -> Row:
    def seconds(command: str) -> float:
        with tempfile.TemporaryDirectory() as out:
            arguments = [*COLD, command, str(fetched()), "--preset", preset, "--out", out]
            return timed(lambda: subprocess.run(arguments, check=True, capture_output=True))[0]

    runs = [(seconds("report"), seconds("solve")) for _ in range(2)]
    report, solve = map(min, zip(*runs, strict=True))
    measured = f"{report / solve:.1f} times ({report:.1f} s against {solve:.1f} s)"
    return Row(f"Cold `ugs report` against `ugs solve`, {preset}", "1.3 times", measured, report <= 1.3 * solve)
