
// A backend to the explorer that answers from a recording. frames.py writes what it reads.

const NEEDS_NO_BACKEND = "[data-local] *, [data-action=present], [data-action=save], [data-action=zoom], [data-action=fetch]";

/** Each frame as a list of pieces. A pair of numbers repeats a run of earlier pieces. */
function unpackFrames(partsOfFrames) {
  const pieces = [];
  return partsOfFrames.map((parts) => {
    const first = pieces.length;
    for (const part of parts) {
      if (typeof part === "string") pieces.push(part);
      else for (let offset = 0; offset < part[1]; offset += 1) pieces.push(pieces[part[0] + offset]);
    }
    return pieces.slice(first);
  });
}

function parsed({ pieces }) {
  return Object.assign(document.createElement("template"), { innerHTML: pieces.join("<") });
}

class RecordedBackend {
  constructor({ parts, frames, openings, patches, first, advice }) {
    const pieces = unpackFrames(parts);
    this.frames = frames.map((frame, index) => ({ ...frame, pieces: pieces[index] }));
    this.openings = new Map(Object.entries(openings).map(([tab, index]) => [tab, this.frames[index]]));
    this.latest = new Map(this.openings);
    this.frame = this.openings.get(first);
    this.advice = advice;
    this.taken = new Map(); // The outcome at each fork, so that Back and then Step repeat it.
    this.notableOnly = false;
    this.patches = patches;
    this.fetched = new Set(); // The paths whose tokens have arrived, or "all".
  }

  link(frame, action, argument = "") {
    return this.frames[frame.links[`${action} ${argument}`]];
  }

  /** Chance can pick only if every outcome that it might draw is recorded. */
  canDraw(frame) {
    const { chances } = frame;
    return chances.length > 0 && chances.every((chance, outcome) => !chance || this.link(frame, "pick", outcome));
  }

  draw({ chances }) {
    let rest = Math.random() * chances.reduce((sum, chance) => sum + chance);
    return Math.max(0, chances.findIndex((chance) => (rest -= chance) < 0));
  }

  pick(frame, outcome) {
    this.taken.set(frame, outcome);
    return this.link(frame, "pick", outcome);
  }

  next(frame) {
    if (!this.canDraw(frame)) return this.link(frame, "step");
    return this.pick(frame, this.taken.get(frame) ?? this.draw(frame));
  }

  /** At least one move, and then on to a frame that is wanted, or as far as there are any. */
  seek(move, isWanted) {
    let { frame } = this;
    for (let after; (after = move(frame)); ) if (isWanted((frame = after))) break;
    return frame;
  }

  has(action, argument) {
    const { frame } = this;
    if (action === "tab") return this.openings.has(argument);
    if (action === "go" || action === "notable") return frame.step !== null;
    if (action === "pick" && !argument) return this.canDraw(frame);
    if (["step", "play", "fork"].includes(action)) return this.canDraw(frame) || !!this.link(frame, "step");
    return !!this.link(frame, action, argument);
  }

  /** The frame that an action leads to. */
  after(action, argument) {
    const { frame } = this;
    const [forwards, backwards] = [(each) => this.next(each), (each) => this.link(each, "back")];
    const isFork = (each) => each.chances.length > 0;
    const skips = this.notableOnly && frame.tab === this.notableTab;
    const isStop = (each) => !skips || each.isNotable || isFork(each);
    switch (action) {
      case "tab":
        return this.latest.get(argument);
      case "arrive":
        if (this.arriving !== undefined) this.fetched.add(this.arriving);
        return frame;
      case "fetch":
        this.fetched.add("all");
        return frame;
      case "measure":
        if (!this.fetched.has("all")) this.fetched.clear();
        break;
      case "reset":
        if (frame.tab === "Diagram") this.fetched.clear();
        return this.openings.get(frame.tab);
      case "step":
        return this.seek(forwards, isStop);
      case "back":
        return this.seek(backwards, isStop);
      case "fork":
        return this.seek(forwards, isFork);
      case "pick":
        return this.pick(frame, argument ? +argument : this.draw(frame));
      case "go":
        if (+argument > frame.step) return this.seek(forwards, (each) => each.step >= +argument);
        return +argument < frame.step ? this.seek(backwards, (each) => each.step <= +argument) : frame;
      case "notable":
        Object.assign(this, { notableOnly: !this.notableOnly, notableTab: frame.tab });
        return frame;
      case "restart":
        this.taken.clear();
    }
    return this.link(frame, action, argument);
  }

  send({ action, argument }) {
    if (action === "rest") return;
    this.frame = this.after(action, argument) ?? this.frame;
    this.latest.set(this.frame.tab, this.frame);
    queueMicrotask(() => {
      if (action !== "hello") this.view.paint();
      this.view.onAnswer({ done: action });
    });
  }

  html() {
    const template = parsed(this.frame);
    const { content } = template;
    this.putInLabels(content);
    for (const control of content.querySelectorAll("[data-action]:not([aria-disabled=true])")) {
      const { action, argument = "" } = control.dataset;
      if (!control.matches(NEEDS_NO_BACKEND) && !this.has(action, argument)) this.disable(control);
    }
    content.querySelector("[data-action=notable]")?.setAttribute("aria-checked", this.notableOnly);
    content.querySelector(".hoq-panel").before(this.notice(content));
    return template.innerHTML;
  }

  /** Frames of Diagram are recorded with no label fetched. diagram_tab.py names the parts. */
  putInLabels(content) {
    const { fetched } = this;
    const sums = content.querySelector(".hoq-fetched");
    const { program, chosen, summed, arrives } = sums?.dataset ?? {};
    this.arriving = arrives === undefined ? undefined : chosen;
    if (!sums || !fetched.size) return;
    const part = (name) => this.frames[this.patches[`${program} ${name}`]];
    const paths = fetched.has("all") ? "all" : summed.split(" ").filter((path) => fetched.has(path)).join(" ");
    const missing = `<div class="hoq-aside">These sums are not in the recording. For them, ${this.advice}.</div>`;
    sums.innerHTML = part(`sums ${paths}`)?.pieces.join("<") ?? missing;
    const tree = part(`tree ${chosen}`);
    for (const edge of tree ? parsed(tree).content.querySelectorAll("[data-edge]") : []) {
      const path = edge.dataset.edge;
      if (fetched.has("all") || fetched.has(path)) content.querySelector(`[data-edge="${path}"]`).replaceWith(edge);
    }
  }

  disable(control) {
    control.setAttribute("aria-disabled", true);
    control.setAttribute("data-unrecorded", "");
    if (control.matches(TEXT_FIELD)) control.readOnly = true;
    const reason = `Not in the recording. To use it, ${this.advice}.`;
    if (control.namespaceURI !== SVG) control.title = reason;
    else control.prepend(Object.assign(document.createElementNS(SVG, "title"), { textContent: reason }));
  }

  notice(content) {
    const hasEnded = !!content.querySelector("[data-action=step][data-unrecorded]");
    const notice = Object.assign(document.createElement("div"), { className: "hoq-notice" });
    const words = notice.appendChild(document.createElement("span"));
    words.setAttribute("role", "status");
    notice.classList.toggle("hoq-urgent", hasEnded);
    words.textContent = hasEnded
      ? `The recording ends here. To go on, ${this.advice}.`
      : `This is a recording. For what it leaves out, ${this.advice}.`;
    const hasLabels = this.fetched.size > 0 && !!content.querySelector(".hoq-fetched");
    const isAstray = hasLabels || (this.frame.step === null && this.frame !== this.openings.get(this.frame.tab));
    if (isAstray) notice.insertAdjacentHTML("beforeend", '<button type="button" data-action="reset">Reset this tab</button>');
    return notice;
  }

  /** A part of a picture cannot be greyed without harm, so a click on it gets an answer. */
  explain({ target }) {
    if (!target.closest("[data-action]")?.matches("[data-unrecorded]")) return;
    const notice = this.view.find(".hoq-notice");
    if (notice.classList.contains("hoq-urgent")) return;
    notice.classList.add("hoq-urgent");
    notice.firstChild.textContent = `That is not in the recording. To use it, ${this.advice}.`;
  }
}

function playRecording(host, recording) {
  const backend = new RecordedBackend(recording);
  const view = (backend.view = new Explorer(backend).show(host));
  view.root.classList.add("hoq-recorded");
  view.root.addEventListener("click", (event) => backend.explain(event), { capture: true });
  const textContent = `${recording.style} .hoq-twin.${recording.twin} { display: none; }`;
  host.append(Object.assign(document.createElement("style"), { textContent }));
  if (host.closest(".reveal")) dispatchEvent(new Event("resize")); // To centre its slide anew.
  // A live explorer may yet take its place.
  new ResizeObserver(() => host.offsetWidth || view.stop()).observe(host);
}
