// The Present button: the explorer fills the screen, scaled for the back row.

const STAGE = { width: 1280, height: 720 };
// What gives way, in this order, until a tab fits the screen. The newest state always stays.
const EXPENDABLE = [
  ".hoq-panel > .hoq-aside, .hoq-beside > .hoq-aside, .hoq-miniature > .hoq-aside",
  ".hoq-source",
  ".hoq-beside > .hoq-card ~ .hoq-card:not(.hoq-fresh)",
  ".hoq-choices .hoq-picture",
  ".hoq-miniature",
];

// The room for a circuit. It is narrower if the circuit stands in the story's column.
const CIRCUIT_ROOM = { width: 810, inStory: 610, height: 300 };

/** By how much a small circuit can be enlarged. It depends on no step, so the picture stands still. */
function circuitGrowth(panel, scale) {
  const rows = [...panel.querySelectorAll(".hoq-circuit:not(.hoq-miniature) .hoq-picture svg")].map((row) => row.getBoundingClientRect());
  if (!rows.length) return 1;
  const room = panel.querySelector(".hoq-story .hoq-circuit") ? CIRCUIT_ROOM.inStory : CIRCUIT_ROOM.width;
  const [width, height] = [Math.max(...rows.map((row) => row.width)), rows.reduce((sum, row) => sum + row.height, 0)];
  return Math.max(1, scale * Math.min(room / width, CIRCUIT_ROOM.height / height));
}

class Presenter {
  constructor(root) {
    this.root = root;
    this.onResize = () => this.fit();
    root.addEventListener("fullscreenchange", () => document.fullscreenElement || this.leave());
  }

  get isOn() {
    return this.root.classList.contains("hoq-presenting");
  }

  async enter() {
    const { root } = this;
    root.classList.add("hoq-presenting");
    addEventListener("resize", this.onResize);
    this.fit();
    try {
      await root.requestFullscreen();
    } catch {
      // A frame may forbid the full screen. A popover at least fills the window.
      root.popover = "manual";
      root.showPopover?.();
    }
    root.focus();
    this.fit();
  }

  leave() {
    const { root } = this;
    if (!this.isOn) return;
    root.classList.remove("hoq-presenting");
    root.removeAttribute("popover");
    removeEventListener("resize", this.onResize);
    if (document.fullscreenElement === root) document.exitFullscreen();
    this.fit();
  }

  /** Tab goes round the explorer's own controls, since the page behind them is hidden. */
  keepFocus(event) {
    if (!this.isOn) return;
    event.preventDefault();
    const stops = [...this.root.querySelectorAll("button, input, summary, a[href], [tabindex]")].filter(
      (each) => each === document.activeElement || (each.tabIndex >= 0 && each.checkVisibility()),
    );
    const place = stops.indexOf(document.activeElement);
    stops.at(event.shiftKey ? Math.max(place, 0) - 1 : (place + 1) % stops.length).focus();
  }

  /** After each drawing. */
  fit() {
    const { root, isOn } = this;
    root.querySelector("[data-action=present]")?.setAttribute("aria-pressed", isOn);
    for (const each of root.querySelectorAll(".hoq-given-way")) each.classList.remove("hoq-given-way");
    root.style.removeProperty("--hoq-term-height");
    if (!isOn) return;
    const scale = Math.min(innerWidth / STAGE.width, innerHeight / STAGE.height);
    root.style.setProperty("--hoq-scale", Math.max(1, scale));
    const panel = root.querySelector(".hoq-panel");
    root.style.setProperty("--hoq-growth", 1);
    root.style.setProperty("--hoq-growth", circuitGrowth(panel, Math.max(1, scale)));
    if (panel.scrollHeight > panel.clientHeight) root.style.setProperty("--hoq-growth", 1);
    for (const selector of EXPENDABLE) {
      if (panel.scrollHeight <= panel.clientHeight) return;
      for (const each of panel.querySelectorAll(selector)) each.classList.add("hoq-given-way");
    }
    // Last, a long term scrolls in a lower frame, and the tab itself scrolls to the outcomes.
    const [term, story, choices] = [".hoq-term", ".hoq-story", ".hoq-choices"].map((each) => panel.querySelector(each));
    const excess = (part) => (part.getBoundingClientRect().bottom - panel.getBoundingClientRect().bottom) / Math.max(1, scale) + 4;
    if (term && story && excess(story) > 0) {
      root.style.setProperty("--hoq-term-height", `max(5em, ${term.offsetHeight - excess(story)}px)`);
      const redex = term.querySelector(".hoq-redex");
      if (redex) term.scrollTop = redex.offsetTop - 40;
    }
    if (choices) panel.scrollTop += excess(choices);
  }
}
