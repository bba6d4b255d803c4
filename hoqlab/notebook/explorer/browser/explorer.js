// The browser's half of the explorer. Python draws; this patches the page and sends actions back.

const PLAY_DELAY = 900;
const REST_DELAY = 700;
const KEYS = {
  ArrowRight: ["step"],
  ArrowLeft: ["back"],
  Home: ["restart"],
  0: ["pick", "0"],
  1: ["pick", "1"],
  b: ["pick", "2"],
};
// What clickers send. In a notebook these keys scroll the page, so they count only while presenting,
// and then whichever control has the focus.
const PRESENTING_KEYS = {
  ...KEYS,
  PageDown: ["step"],
  PageUp: ["back"],
  ArrowDown: ["step"],
  ArrowUp: ["back"],
  " ": ["step"],
  Escape: ["present"],
};

/** Make `old` like `fresh`, keeping the nodes that are alike, and with them focus and scrolling. */
function morph(old, fresh) {
  const wanted = [...fresh.childNodes];
  wanted.forEach((node, index) => {
    const present = old.childNodes[index];
    if (!present) old.append(node);
    else if (present.nodeName !== node.nodeName) present.replaceWith(node);
    else if (node.nodeType === Node.TEXT_NODE) present.data = node.data;
    else if (!present.isEqualNode(node)) {
      for (const name of present.getAttributeNames()) {
        if (!node.hasAttribute(name)) present.removeAttribute(name);
      }
      for (const { name, value } of node.attributes) {
        if (present.getAttribute(name) !== value) present.setAttribute(name, value);
      }
      morph(present, node);
    }
  });
  while (old.childNodes.length > wanted.length) old.lastChild.remove();
}

/**
 * One explorer, which may be shown several times: `interact` replaces its view on every change.
 *
 * `backend.html()` gives the present HTML, and `backend.send({ action, argument })` takes a click.
 * For each action but "rest", the backend later calls the view's `paint()`, if the HTML changed,
 * and then its `onAnswer({ done: action })`. "hello" asks if it is there, and "rest" says that the
 * user has paused.
 */
class Explorer {
  constructor(backend) {
    this.backend = backend;
    this.isLive = false;
    this.zoom = null;
    this.player = new TokenPlayer(() => this.latestView.send("arrive"));
  }

  show(host) {
    return (this.latestView = new ExplorerView(this, host));
  }
}

class ExplorerView {
  constructor(explorer, host) {
    this.explorer = explorer;
    this.root = Object.assign(document.createElement("div"), { className: "hoq hoq-explorer" });
    this.root.tabIndex = -1;
    this.root.dataset.lmSuppressShortcuts = "true";
    host.append(this.root);
    this.unanswered = 0;
    this.waiting = [];
    this.root.addEventListener("click", (event) => this.onClick(event));
    this.root.addEventListener("input", (event) => this.onSlide(event));
    this.root.addEventListener("keydown", (event) => this.onKey(event));
    this.root.classList.toggle("hoq-live", explorer.isLive);
    this.viewport = Object.assign(new Viewport(this.root), { zoom: explorer.zoom });
    this.presenter = new Presenter(this.root);
    this.paint();
    this.send("hello");
  }

  /** Call this when the view leaves the page. */
  stop() {
    const { explorer } = this;
    explorer.zoom = this.viewport.zoom;
    this.presenter.leave();
    this.setPlaying(false);
    if (explorer.player.root === this.root) explorer.player.pause();
  }

  find(selector) {
    return this.root.querySelector(selector);
  }

  paint() {
    const template = document.createElement("template");
    template.innerHTML = this.explorer.backend.html();
    const focused = this.root.contains(document.activeElement) && document.activeElement;
    morph(this.root, template.content);
    if (focused && !focused.isConnected) this.root.focus({ preventScroll: true });
    this.find("[data-action=play]")?.setAttribute("aria-pressed", String(!!this.playing));
    this.viewport.apply();
    this.explorer.player.attach(this.root);
    this.presenter.fit();
  }

  send(action, argument = "") {
    clearTimeout(this.timer);
    this.unanswered += 1;
    this.root.ariaBusy = true;
    this.explorer.backend.send({ action, argument });
  }

  onAnswer({ done }) {
    this.explorer.isLive = true;
    this.root.classList.add("hoq-live");
    this.unanswered = Math.max(0, this.unanswered - 1);
    while (!this.unanswered && this.waiting.length) this.request(...this.waiting.shift());
    this.root.ariaBusy = this.unanswered > 0;
    if (this.unanswered || done === "hello") return;
    const slider = this.find("input[type=range]");
    if (slider) slider.value = slider.getAttribute("value");
    this.keepInSight();
    if (this.playing && this.find("[data-action=play][aria-disabled=true]")) this.setPlaying(false);
    const delay = this.find(".hoq-choices") ? 2 * PLAY_DELAY : PLAY_DELAY;
    this.timer = this.playing
      ? setTimeout(() => this.send("step"), delay)
      : setTimeout(() => this.explorer.backend.send({ action: "rest" }), REST_DELAY);
  }

  /** A tree that has grown may have moved what was clicked out of its scrolling frame. */
  keepInSight() {
    if (!this.clicked) return;
    reveal(this.find(`svg [data-argument="${CSS.escape(this.clicked)}"]`));
    this.clicked = null;
  }

  setPlaying(playing) {
    this.playing = playing;
    clearTimeout(this.timer);
    this.find("[data-action=play]")?.setAttribute("aria-pressed", String(playing));
  }

  /** The element that offers this action. A slider offers every argument. */
  control(action, argument = "") {
    return [...this.root.querySelectorAll(`[data-action="${action}"]`)].find(
      (each) => each.matches("input") || (each.dataset.argument ?? "") === argument,
    );
  }

  /** While an answer is awaited the controls are out of date, so the request waits in a queue. */
  request(action, argument = "") {
    if (action === "present") return this.presenter.isOn ? this.presenter.leave() : this.presenter.enter();
    if (action === "save") return this.save();
    const control = this.control(action, argument);
    const isLocal = action === "zoom" || control?.closest("[data-local]");
    if (this.unanswered && !isLocal) return this.waiting.push([action, argument]);
    if (!control && this.presenter.isOn) return this.passTab(action);
    if (!control || control.ariaDisabled === "true") return;
    if (action === "zoom") return this.viewport.scale(+argument);
    if (isLocal) return this.explorer.player.act(action, argument);
    if (action === "tab") this.viewport.reset();
    this.setPlaying(action === "play" && !this.playing);
    this.clicked = argument;
    if (action !== "play") this.send(action, argument);
    else this.send(this.playing ? "step" : "pause");
  }

  /** In a tab that has no steps, a clicker goes on to the next tab, or back to the last. */
  passTab(action) {
    const open = this.find("[role=tab][aria-selected=true]");
    const tab = { step: open?.nextSibling, back: open?.previousSibling }[action];
    if (tab) this.request("tab", tab.dataset.argument);
  }

  save() {
    const panel = this.find(".hoq-panel");
    new Snapshot(panel).download(`${panel.ariaLabel.toLowerCase()}.svg`);
  }

  onClick({ target }) {
    const { action, argument } = target.closest("[data-action]:not(input)")?.dataset ?? {};
    if (action) this.request(action, argument);
  }

  /** Only the latest position of a drag waits, so that a slow kernel does not fall behind. */
  onSlide({ target }) {
    if (this.waiting.at(-1)?.[0] === "go") this.waiting.pop();
    this.request("go", target.value);
  }

  onKey(event) {
    const { key, target } = event;
    if (event.altKey || event.ctrlKey || event.metaKey || event.shiftKey) return;
    let control, wanted;
    if (this.presenter.isOn && key in PRESENTING_KEYS) {
      wanted = PRESENTING_KEYS[key];
    } else if (target.getAttribute("role") === "tab" && /^Arrow(Left|Right)/.test(key)) {
      control = key === "ArrowLeft" ? target.previousSibling : target.nextSibling;
      control?.focus();
    } else if ((key === "Enter" || key === " ") && target.closest("[data-action]:not(input)")) {
      control = target.closest("[data-action]");
    } else if (key in KEYS && (this.unanswered || this.control(...KEYS[key]))) {
      const movesSlider = target.matches("input") && /^(Arrow|Home)/.test(key);
      if (!movesSlider) wanted = KEYS[key];
    }
    if (control) wanted = [control.dataset.action, control.dataset.argument];
    if (!wanted) return;
    event.preventDefault();
    event.stopPropagation();
    // A key that is held down must stop when it is let go.
    if (!(event.repeat && this.waiting.length)) this.request(...wanted);
  }
}
