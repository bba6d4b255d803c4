// Diagrams in the browser: pan and zoom, pointing, and the token, which plays from a list of stops.

const SVG = "http://www.w3.org/2000/svg";
const GLIDE = 420;
const PAUSE = { plain: 60, quantum: 900 };
const JUMPS_SHOWN = 3;

function svgElement(name, attributes, parent) {
  const element = document.createElementNS(SVG, name);
  for (const entry of Object.entries(attributes)) element.setAttribute(...entry);
  return parent.appendChild(element);
}

class Viewport {
  constructor(root) {
    this.root = root;
    this.zoom = null; // null fits the frame
    root.addEventListener("wheel", (event) => this.onWheel(event), { passive: false });
    root.addEventListener("pointerdown", (event) => this.onDrag(event));
    root.addEventListener("pointerover", (event) => this.pointAt(event.target));
    root.addEventListener("focusin", (event) => this.pointAt(event.target));
    root.addEventListener("pointerleave", () => this.pointAt(root));
  }

  get frame() {
    return this.root.querySelector(".hoq-viewport");
  }

  apply() {
    const svg = this.frame?.querySelector("svg");
    if (!svg) return;
    const { width } = svg.viewBox.baseVal;
    svg.style.width = this.zoom ? `${width * this.zoom}px` : "";
    this.frame.classList.toggle("hoq-zoomed", !!this.zoom);
    this.frame.classList.toggle("hoq-whole", !!this.isWhole);
  }

  reset() {
    Object.assign(this, { zoom: null, isWhole: false });
  }

  scale(factor) {
    const { frame } = this;
    const svg = frame.querySelector("svg");
    const before = svg.getBoundingClientRect().width / svg.viewBox.baseVal.width;
    const middle = [frame.clientWidth / 2, frame.clientHeight / 2];
    const seen = [frame.scrollLeft + middle[0], frame.scrollTop + middle[1]];
    this.isWhole = !factor;
    this.zoom = factor ? Math.min(4, Math.max(0.15, before * factor)) : null;
    this.apply();
    if (factor) frame.scrollTo(...seen.map((at, axis) => (at * this.zoom) / before - middle[axis]));
  }

  onWheel(event) {
    if (!event.ctrlKey || !event.target.closest(".hoq-viewport")) return;
    event.preventDefault();
    this.scale(event.deltaY < 0 ? 1.1 : 1 / 1.1);
  }

  onDrag(down) {
    const frame = down.target.closest(".hoq-viewport");
    if (!frame || down.button || down.pointerType !== "mouse" || down.target === frame) return;
    if (down.target.closest("[data-action]")) return;
    const [left, top] = [frame.scrollLeft + down.clientX, frame.scrollTop + down.clientY];
    frame.setPointerCapture(down.pointerId);
    frame.onpointermove = (move) => frame.scrollTo(left - move.clientX, top - move.clientY);
    frame.onlostpointercapture = () => (frame.onpointermove = null);
  }

  pointAt(target) {
    const span = target.closest("[data-span]")?.dataset.span;
    for (const each of this.root.querySelectorAll("[data-span]")) {
      each.classList.toggle("hoq-pointed", each.dataset.span === span);
    }
  }
}

/** Scroll a frame, but never the page, so that an element in it shows. */
function reveal(element) {
  const frame = element?.closest(".hoq-viewport, .hoq-scrolls");
  if (!frame) return;
  const [inner, outer] = [element, frame].map((each) => each.getBoundingClientRect());
  const beyond = (low, high) =>
    Math.min(0, inner[low] - outer[low] - 30) || Math.max(0, inner[high] - outer[high] + 30);
  frame.scrollBy(beyond("left", "right"), beyond("top", "bottom"));
}

class TokenPlayer {
  constructor(onArrival) {
    this.onArrival = onArrival;
  }

  /** After each drawing. On the same trip the token keeps its place, however the boxes changed. */
  attach(root) {
    cancelAnimationFrame(this.animation);
    const script = root.querySelector(".hoq-trip");
    this.root = script && root;
    if (!script) return this.pause();
    const trip = JSON.parse(script.textContent);
    const stops = trip.stops.map(([box, legs, count, said, load, at, within, met]) => {
      const [sentence, address, copies] = [said, at, within].map((index) => trip.texts[index]);
      return { box, legs, count, sentence, load, address, copies, met };
    });
    const isSame = trip.key === this.key;
    const wasOut = isSame && this.index === this.stops.length - 1;
    const count = isSame && this.index ? this.stops[this.index].count : -1;
    const place = isSame && stops.length === this.stops.length ? this.index
      : Math.max(0, stops.findLastIndex((stop) => stop.count <= count));
    Object.assign(this, { key: trip.key, boxes: trip.boxes, stops });
    this.svg = root.querySelector(".hoq-viewport svg");
    this.jumps = svgElement("g", { class: "hoq-jumps" }, this.svg);
    this.token = svgElement("circle", { class: "hoq-token", r: 8 }, this.svg);
    this.show(wasOut ? stops.length - 1 : place);
    if (this.playing) this.playOn();
  }

  find(selector) {
    return this.root.querySelector(selector);
  }

  act(action, argument) {
    const wasPlaying = this.playing;
    this.pause();
    if (action === "play") this.playing = !wasPlaying;
    if (action === "step" || this.playing) return this.glide();
    const { load } = this.stops[this.index];
    const next = this.stops.findIndex((stop, index) => index > this.index && stop.load !== load);
    const last = this.stops.length - 1;
    const places = { back: this.index - 1, restart: 0, go: +argument, fork: next < 0 ? last : next };
    this.goTo(places[action] ?? this.index);
  }

  pause() {
    this.playing = false;
    clearTimeout(this.timer);
    cancelAnimationFrame(this.animation);
  }

  goTo(index) {
    const before = this.index;
    this.show(Math.max(0, Math.min(index, this.stops.length - 1)));
    reveal(this.token);
    if (this.index === this.stops.length - 1 && this.index !== before) this.onArrival();
  }

  playOn() {
    clearTimeout(this.timer);
    const hasActed = this.index && this.stops[this.index].load !== this.stops[this.index - 1].load;
    this.timer = setTimeout(() => this.glide(), hasActed ? PAUSE.quantum : PAUSE.plain);
  }

  glide() {
    const from = this.index;
    this.goTo(from + 1);
    const points = this.index === from ? [] : this.way(this.index);
    const isStill = matchMedia("(prefers-reduced-motion: reduce)").matches;
    // A long trip is played faster, so that it is over in about half a minute.
    const duration = this.playing ? Math.min(GLIDE, 25000 / this.stops.length) : GLIDE;
    const start = performance.now();
    const frame = () => {
      const share = Math.min(1, (performance.now() - start) / duration);
      if (points.length && !isStill) this.put(points[Math.round(share * (points.length - 1))]);
      if (share < 1) this.animation = requestAnimationFrame(frame);
      else if (this.playing) this.playOn();
    };
    frame();
  }

  /** On top of its box, where it hides no text. */
  restingPlace(index) {
    const [x, y, width, height] = this.boxes[this.stops[index].box];
    return [x - width / 2 + Math.min(6, width / 2), y - height / 2];
  }

  /** Closely spaced points from the stop before this one: along its wires, or through the air. */
  way(index) {
    const [start, end] = [this.restingPlace(index - 1), this.restingPlace(index)];
    const { legs } = this.stops[index];
    if (!legs.length) return between(start, end, 0.25);
    const points = legs.flatMap(([wire, isDownwards]) => {
      const path = this.svg.querySelector(`[data-wire="${wire}"] path`);
      const steps = Math.ceil(path.getTotalLength() / 3);
      const along = Array.from({ length: steps + 1 }, (_, step) => path.getPointAtLength(3 * step));
      return (isDownwards ? along : along.reverse()).map(({ x, y }) => [x, y]);
    });
    return [...between(start, points[0], 0), ...points, ...between(points.at(-1), end, 0)];
  }

  put([x, y]) {
    this.token.setAttribute("cx", x);
    this.token.setAttribute("cy", y);
  }

  show(index) {
    this.index = index;
    const [stop, last] = [this.stops[index], this.stops.length - 1];
    if (index === last) this.playing = false;
    this.put(this.restingPlace(index));
    this.showTrail();
    this.find(".hoq-sentence").innerHTML = stop.sentence;
    this.find(".hoq-address").textContent = stop.address;
    this.find(".hoq-copies").textContent = stop.copies;
    this.root.querySelectorAll(".hoq-load").forEach((card, load) => {
      card.classList.toggle("hoq-carried", load === stop.load);
    });
    for (const operation of this.root.querySelectorAll("[data-met]")) {
      operation.classList.toggle("hoq-lit", +operation.dataset.met <= stop.met);
    }
    const slider = this.find("input[type=range]");
    slider.value = slider.defaultValue = index;
    slider.ariaValueText = slider.nextSibling.textContent = `move ${index} of ${last}`;
    for (const action of ["back", "step", "play", "fork"]) {
      const isIdle = index === (action === "back" ? 0 : last);
      this.find(`[data-local] [data-action=${action}]`).ariaDisabled = isIdle;
    }
    this.find("[data-action=play]").ariaPressed = !!this.playing;
  }

  showTrail() {
    const past = this.stops.slice(0, this.index + 1);
    const taken = new Set(past.flatMap(({ legs }) => legs.map(([wire]) => `${wire}`)));
    for (const wire of this.svg.querySelectorAll("[data-wire]")) {
      wire.classList.toggle("hoq-trail", taken.has(wire.dataset.wire));
    }
    for (const box of this.svg.querySelectorAll("[data-box]")) {
      box.classList.toggle("hoq-here", +box.dataset.box === past.at(-1).box);
    }
    this.jumps.replaceChildren();
    for (let age = 0; age < Math.min(JUMPS_SHOWN, this.index); age += 1) {
      const index = this.index - age;
      if (past[index].legs.length || past[index].box === past[index - 1].box) continue;
      const points = this.way(index).join(" ");
      svgElement("polyline", { class: "hoq-jump", points, opacity: 1 / (1 + 1.5 * age) }, this.jumps);
    }
  }
}

/** Points on a line that is bowed to one side by a share of its length. */
function between([x0, y0], [x1, y1], bow) {
  const steps = Math.ceil(Math.hypot(x1 - x0, y1 - y0) / 3) || 1;
  return Array.from({ length: steps + 1 }, (_, step) => {
    const [t, side] = [step / steps, (2 * bow * step * (steps - step)) / steps ** 2];
    return [x0 + t * (x1 - x0) + side * (y1 - y0), y0 + t * (y1 - y0) - side * (x1 - x0)];
  });
}
