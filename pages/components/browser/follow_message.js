// Keeps a new message in the window while the plan fills in above it, until the planner acts.
function (selector) {
  const FOLLOW_MILLISECONDS = 10000;
  const page = document.querySelector('[data-testid="stMainBlockContainer"]');
  const show = () => document.querySelector(selector)?.scrollIntoView({block: "nearest"});
  const growth = new ResizeObserver(show);
  const stop = () => growth.disconnect();
  growth.observe(page);
  setTimeout(stop, FOLLOW_MILLISECONDS);
  for (const action of ["wheel", "pointerdown", "keydown"]) {
    document.addEventListener(action, stop, {once: true, capture: true});
  }
}
