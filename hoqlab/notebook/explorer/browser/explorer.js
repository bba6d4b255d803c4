// The browser's half of the explorer. Python draws; this patches the page and sends actions back.

const PLAY_DELAY = 900;
const REST_DELAY = 700;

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
    viewOfRoot.set(this.root, this);
    host.append(this.root);
    this.unanswered = 0;
    this.waiting = [];
    this.root.addEventListener("click", (event) => this.onClick(event));
    this.root.addEventListener("input", (event) => this.onInput(event));
    this.root.addEventListener("change", (event) => this.onLeave(event));
    this.root.addEventListener("focusout", (event) => this.onLeave(event));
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
    const restoreFocus = rememberFocus(this.root);
    redraw(this.root, this.explorer.backend.html());
    this.find("[data-action=play]")?.setAttribute("aria-pressed", String(!!this.playing));
    this.viewport.apply();
    this.explorer.player.attach(this.root);
    this.presenter.fit();
    restoreFocus();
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

  /** The element that offers this action. A slider or a text field offers every argument. */
  control(action, argument = "") {
    const offering = [...this.root.querySelectorAll(`[data-action="${action}"]`)];
    return offering.find((each) => (each.dataset.argument ?? "") === argument) ?? offering.find((each) => each.matches("input"));
  }

  /** While an answer is awaited the controls are out of date, so the request waits in a queue. */
  request(action, argument = "") {
    if (action === "present") return this.presenter.isOn ? this.presenter.leave() : this.presenter.enter();
    if (action === "save") return this.save();
    const control = this.control(action, argument);
    const isLocal = action === "zoom" || control?.closest("[data-local]");
    if (this.unanswered && !isLocal) return this.waiting.push([action, argument]);
    if (action === "turn") return this.turnTab(argument, true);
    // In a tab that has no steps, a clicker goes on to the next tab, or back to the last.
    if (!control && this.presenter.isOn) return this.turnTab({ step: 1, back: -1 }[action], false);
    if (!control || control.ariaDisabled === "true") return;
    if (action === "zoom") return this.viewport.scale(+argument);
    if (isLocal) return this.explorer.player.act(action, argument);
    if (action === "tab") this.viewport.reset();
    this.setPlaying(action === "play" && !this.playing);
    this.clicked = argument;
    if (action !== "play") this.send(action, argument);
    else this.send(this.playing ? "step" : "pause");
  }

  /** Open the tab that is `by` places to the right. */
  turnTab(by, goesRound) {
    const tabs = [...this.root.querySelectorAll("[role=tab]:not([aria-disabled=true])")];
    const place = tabs.findIndex((tab) => tab.ariaSelected === "true") + by;
    const tab = tabs[goesRound ? (place + tabs.length) % tabs.length : place];
    if (tab) this.request("tab", tab.dataset.argument);
  }

  save() {
    const panel = this.find(".hoq-panel");
    new Snapshot(panel).download(`${panel.ariaLabel.toLowerCase()}.svg`);
  }

  onClick({ target }) {
    this.lastClicked = target.closest("[data-action]:not(input)");
    const { action, argument } = this.lastClicked?.dataset ?? {};
    if (action) this.request(action, argument);
  }

  /** Only the latest position of a drag waits, so that a slow kernel does not fall behind. */
  onInput({ target }) {
    if (target.matches(TEXT_FIELD)) return void (target.isEdited = true);
    if (this.waiting.at(-1)?.[0] === "go") this.waiting.pop();
    this.request("go", target.value);
  }

  onLeave({ target }) {
    if (target.isEdited) this.request(...this.entry(target));
  }

  /** A text field's action. The argument is the field's own, followed by what was typed. */
  entry(field) {
    field.isEdited = false;
    return [field.dataset.action, (field.dataset.argument ?? "") + field.value];
  }
}
