// The browser's half of the explorer. Python draws; this patches the page and sends actions back.
// It is joined to the end of diagram.js.

const PLAY_DELAY = 900;
const REST_DELAY = 700;
const KEYS = {
  ArrowRight: ["step"],
  ArrowLeft: ["back"],
  Home: ["restart"],
  0: ["pick", "0"],
  1: ["pick", "1"],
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

// This module is loaded once for each widget. So these outlast a view, which `interact` replaces.
let isLive = false;
let sendArrival;
let zoom = null;
const player = new TokenPlayer(() => sendArrival());

class Explorer {
  constructor(model, host) {
    this.model = model;
    this.root = Object.assign(document.createElement("div"), { className: "hoq hoq-explorer" });
    this.root.tabIndex = -1;
    this.root.dataset.lmSuppressShortcuts = "true";
    this.twinStyle = document.createElement("style");
    host.append(this.twinStyle, this.root);
    this.unanswered = 0;
    this.waiting = [];
    this.root.addEventListener("click", (event) => this.onClick(event));
    this.root.addEventListener("input", (event) => this.onSlide(event));
    this.root.addEventListener("keydown", (event) => this.onKey(event));
    this.root.classList.toggle("hoq-live", isLive);
    this.viewport = Object.assign(new Viewport(this.root), { zoom });
    sendArrival = () => this.send("arrive");
    this.paint();
    this.send("hello");
  }

  find(selector) {
    return this.root.querySelector(selector);
  }

  paint() {
    const template = document.createElement("template");
    template.innerHTML = this.model.get("view");
    const focused = this.root.contains(document.activeElement) && document.activeElement;
    morph(this.root, template.content);
    if (focused && !focused.isConnected) this.root.focus({ preventScroll: true });
    this.find("[data-action=play]")?.setAttribute("aria-pressed", String(!!this.playing));
    this.viewport.apply();
    player.attach(this.root);
  }

  send(action, argument = "") {
    clearTimeout(this.timer);
    this.unanswered += 1;
    this.root.ariaBusy = true;
    this.model.send({ action, argument });
  }

  onAnswer({ done }) {
    isLive = true;
    this.root.classList.add("hoq-live");
    this.twinStyle.textContent = `.${this.model.get("twin")} { display: none; }`;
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
      : setTimeout(() => this.model.send({ action: "rest" }), REST_DELAY);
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

  /** The slider takes any argument. */
  control(action, argument = "") {
    return [...this.root.querySelectorAll(`[data-action="${action}"]`)].find(
      (each) => each.matches("input") || (each.dataset.argument ?? "") === argument,
    );
  }

  /** While the kernel draws, the page is out of date, and cannot say what is on offer. */
  request(action, argument = "") {
    const control = this.control(action, argument);
    const isLocal = action === "zoom" || control?.closest("[data-local]");
    if (this.unanswered && !isLocal) return this.waiting.push([action, argument]);
    if (!control || control.ariaDisabled === "true") return;
    if (action === "zoom") return this.viewport.scale(+argument);
    if (isLocal) return player.act(action, argument);
    this.setPlaying(action === "play" && !this.playing);
    this.clicked = argument;
    if (action !== "play") this.send(action, argument);
    else this.send(this.playing ? "step" : "pause");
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
    if (target.getAttribute("role") === "tab" && key.startsWith("Arrow")) {
      control = key === "ArrowLeft" ? target.previousSibling : target.nextSibling;
      control?.focus();
    } else if (key === "Enter" || key === " ") {
      control = target.closest("[data-action]:not(input)");
    } else if (key in KEYS && (this.unanswered || this.control(...KEYS[key]))) {
      const movesSlider = target.matches("input") && KEYS[key][0] !== "pick";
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

function render({ model, el }) {
  const explorer = new Explorer(model, el);
  const paint = () => explorer.paint();
  const answer = (message) => explorer.onAnswer(message);
  model.on("change:view", paint);
  model.on("msg:custom", answer);
  return () => {
    zoom = explorer.viewport.zoom;
    explorer.setPlaying(false);
    if (player.root === explorer.root) player.pause();
    model.off("change:view", paint);
    model.off("msg:custom", answer);
  };
}

export default { render };
