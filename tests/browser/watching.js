// Watches a page for the tests: its clicks, the reruns that it asks for, and whether it is at rest.
// It runs in every frame, before the frame's own scripts.
(() => {
  const LONGEST_DEBOUNCE = 400; // ms; a slider, a grid or a map waits less than this before it tells the server
  const RERUN_SCRIPT = 11; // these are fields of Streamlit's BackMsg and ForwardMsg
  const NEW_SESSION = 4;
  const SCRIPT_FINISHED = 6;
  const FINISHED_EARLY_FOR_RERUN = 2;

  window.clicks = 0;
  addEventListener("pointerdown", () => window.clicks++, true);

  const timers = (window.shortTimers = new Set());
  const { setTimeout: start, clearTimeout: clear } = window;
  window.setTimeout = (work, delay = 0, ...values) => {
    if (delay > LONGEST_DEBOUNCE) return start(work, delay, ...values);
    const id = start(() => (timers.delete(id), work(...values)), delay);
    timers.add(id);
    return id;
  };
  window.clearTimeout = (id) => (timers.delete(id), clear(id));

  // A message's hash and metadata come first, and are short. What follows them says what kind of message it is.
  function kindAndValue(bytes) {
    let at = 0;
    while (at < bytes.length && bytes[at] >> 3 <= 2) at += 2 + (bytes[at + 1] < 128 ? bytes[at + 1] : bytes.length);
    return [bytes[at] >> 3, bytes[at + 1]];
  }

  let rerun = "asked";
  window.reruns = []; // each request to run the script, as it was sent
  const send = WebSocket.prototype.send;
  WebSocket.prototype.send = function (frame) {
    this.addEventListener("message", received);
    window.sendUnmuted = (bytes) => {
      if (bytes[0] >> 3 === RERUN_SCRIPT) rerun = "asked";
      send.call(this, new Uint8Array(bytes));
    };
    if (window.muted) return;
    if (frame[0] >> 3 === RERUN_SCRIPT) window.reruns.push(new Uint8Array(frame));
    window.sendUnmuted(frame);
  };

  function received({ data }) {
    const [kind, value] = kindAndValue(new Uint8Array(data));
    if (kind === NEW_SESSION) rerun = "running";
    if (kind === SCRIPT_FINISHED && value !== FINISHED_EARLY_FOR_RERUN && rerun === "running") rerun = "done";
  }

  window.isAtRest = (solving) =>
    rerun === "done" &&
    [window, ...Array.from(window.frames)].every((frame) => !frame.shortTimers?.size) &&
    document.querySelector('[data-test-script-state="notRunning"] .ugs-title') &&
    !document.querySelector('[data-testid="stSkeleton"]') &&
    !document.getAnimations().some(({ effect }) => effect.target.tagName === "DETAILS") && // an expander is moving
    (solving || !document.querySelector(".ugs-progress:not(.st-key-firmness *)"));
})();
