"""How smoothly the player runs, in the real app, in Chromium without a GPU."""

from collections.abc import Iterator

from playwright.sync_api import Page

from benchmarks.browsing import LAPTOP, chromium, serve
from benchmarks.report import Row

_PATIENCE_MS = 600_000

# Only frames that show a new step count, so a player that skipped its drawing would score nothing.
_COUNT_FRAMES = """async (seconds) => {
  const player = document.querySelector("[data-testid=ipviz-player]");
  const start = await new Promise(requestAnimationFrame);
  let [frames, step, now] = [0, player.dataset.step, start];
  while (now - start < 1000 * seconds) {
    now = await new Promise(requestAnimationFrame);
    if (player.dataset.step !== step) frames++;
    step = player.dataset.step;
  }
  return 1000 * frames / (now - start);
}"""

# From moving the scrubber until the frame that shows the step has been painted.
_TIME_JUMPS = """async (shares) => {
  const player = document.querySelector("[data-testid=ipviz-player]");
  const scrubber = player.querySelector("input[type=range]");
  const times = [];
  for (const share of shares) {
    const start = performance.now();
    scrubber.value = Math.round(share * scrubber.max);
    scrubber.dispatchEvent(new Event("input"));
    while (player.dataset.step !== scrubber.value) await new Promise(requestAnimationFrame);
    await new Promise(requestAnimationFrame);
    times.push(performance.now() - start);
  }
  return [Math.max(...times), Number(scrubber.max)];
}"""


def measure(quick: bool) -> Iterator[Row]:
    with serve() as server, chromium() as browser:
        page = browser.new_page(viewport=LAPTOP)
        for n_points, target in [(2_000, 55)] if quick else [(2_000, 55), (20_000, 30)]:
            page.goto(f"{server.url}/?data=blobs&n={n_points}&centres=10&k=10&start=random")
            page.wait_for_selector(".ipviz-cursor:visible", timeout=_PATIENCE_MS)
            rate = _frames_a_second(page, seconds=2 if quick else 5)
            detail = "from a random start, when most points wear a ring"
            yield Row(f"player, {n_points:,} points", rate, "frames/s", "at least", target, detail)
        slowest, steps = page.evaluate(_TIME_JUMPS, [1, 0, 0.5, 0.9, 0.1, 0.7, 0.3, 1, 0])
        work = f"player, a jump in a run of {steps:,} steps"
        yield Row(work, slowest, "ms", "at most", 100, f"the slowest of 9, {n_points:,} points")


def _frames_a_second(page: Page, seconds: float) -> float:
    page.get_by_label("Speed").select_option("100")
    page.get_by_role("button", name="Play", exact=True).click()
    rate = float(page.evaluate(_COUNT_FRAMES, seconds))
    page.get_by_role("button", name="Pause").click()
    return rate
