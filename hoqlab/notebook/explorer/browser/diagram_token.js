// The token of the tab Diagram, which plays in the browser from a list of stops.

const GLIDE = 420;
const PAUSE = { move: 60, event: 1300 };
const JUMPS_SHOWN = 3;
const MOST_GLIDED = 12; // stops, in one step of the story
const BOWS = [0.25, -0.25, 0.5, -0.5, 0.8, -0.8, 0.1, -0.1, 1.2, -1.2];

/** It steps through the story, which is some of the trip's stops, or else through all of them. */
class TokenPlayer {
  constructor(onArrival) {
    this.onArrival = onArrival;
    this.showsEveryMove = false;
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
    const story = new Map(trip.story.map(([index, said]) => [index, trip.texts[said]]));
    const place = trip.key === this.key ? this.samePlace(stops, story) : 0;
    Object.assign(this, { key: trip.key, boxes: trip.boxes, captions: trip.labels, stops, story });
    this.svg = root.querySelector(".hoq-viewport svg");
    this.jumps = svgElement("g", { class: "hoq-jumps" }, this.svg);
    this.token = svgElement("circle", { class: "hoq-token", r: 8 }, this.svg);
    this.show(place);
    if (this.playing) this.playOn();
  }

  samePlace(stops, story) {
    const step = [...this.story.keys()].indexOf(this.index);
    if (step >= 0) return [...story.keys()][step] ?? stops.length - 1;
    if (stops.length === this.stops.length) return this.index;
    return Math.max(0, stops.findLastIndex((stop) => stop.count <= this.stops[this.index].count));
  }

  find(selector) {
    return this.root.querySelector(selector);
  }

  /** The indices of the stops at which the token rests. */
  get steps() {
    return [...(this.showsEveryMove ? this.stops : this.story).keys()];
  }

  stepBefore(index) {
    return this.steps.findLast((each) => each < index) ?? 0;
  }

  stepAfter(index, isWanted = () => true) {
    return this.steps.find((each) => each > index && isWanted(each)) ?? this.stops.length - 1;
  }

  act(action, argument) {
    const { index, playing, stops } = this;
    this.pause();
    if (action === "play") this.playing = !playing;
    if (action === "step" || this.playing) return this.glide();
    if (action === "moves") this.showsEveryMove = !this.showsEveryMove;
    const places = {
      back: this.stepBefore(index),
      restart: 0,
      go: this.steps[+argument],
      fork: this.stepAfter(index, (each) => stops[each].met > stops[index].met),
    };
    this.goTo(places[action] ?? this.stepBefore(index + 1));
  }

  pause() {
    this.playing = false;
    clearTimeout(this.timer);
    cancelAnimationFrame(this.animation);
  }

  goTo(index) {
    const before = this.index;
    this.show(index);
    reveal(this.token);
    if (index === this.stops.length - 1 && index !== before) this.onArrival();
  }

  /** A long trip is played faster, so that it is over within a minute. */
  playOn() {
    clearTimeout(this.timer);
    const pause = this.story.has(this.index) ? PAUSE.event : PAUSE.move;
    this.timer = setTimeout(() => this.glide(), Math.min(pause, 25000 / this.story.size));
  }

  glide() {
    const from = this.index;
    this.goTo(this.stepAfter(from));
    const points = this.index === from ? [] : this.way(from, this.index);
    const isStill = matchMedia("(prefers-reduced-motion: reduce)").matches;
    const duration = this.playing ? Math.min(GLIDE, 25000 / this.steps.length) : GLIDE;
    const start = performance.now();
    const frame = () => {
      const share = Math.min(1, (performance.now() - start) / duration);
      if (points.length && !isStill) this.put(points[Math.round(share * (points.length - 1))]);
      if (share < 1) this.animation = requestAnimationFrame(frame);
      else if (this.playing) this.playOn();
    };
    frame();
  }

  /** On the corner of its box, where it hides no text. */
  restingPlace(index) {
    const [left, top] = this.boxes[this.stops[index].box];
    return [left, top + 1];
  }

  hasJumped(from, to) {
    const passed = this.stops.slice(from, to + 1);
    return passed.some(({ box, legs }, at) => at && !legs.length && box !== passed[at - 1].box);
  }

  /** Closely spaced points from one stop to a later one: along its wires, or through the air. */
  way(from, to) {
    const [start, end] = [this.restingPlace(from), this.restingPlace(to)];
    if (this.hasJumped(from, to)) return this.arc(start, end);
    const glided = this.stops.slice(Math.max(from, to - MOST_GLIDED) + 1, to + 1);
    const points = glided.flatMap(({ legs }) => legs).flatMap(([wire, isDownwards]) => {
      const path = this.svg.querySelector(`[data-wire="${wire}"] path`);
      const steps = Math.ceil(path.getTotalLength() / 3);
      const along = Array.from({ length: steps + 1 }, (_, step) => path.getPointAtLength(3 * step));
      return (isDownwards ? along : along.reverse()).map(({ x, y }) => [x, y]);
    });
    return [...between(start, points[0] ?? end, 0), ...points, ...between(points.at(-1) ?? end, end, 0)];
  }

  /** Of several arcs, the one that boxes and captions hide least. */
  arc(start, end) {
    const arcs = BOWS.map((bow) => between(start, end, bow));
    const hidden = arcs.map((points) => points.filter((point) => !this.isClear(point)).length);
    return arcs[hidden.indexOf(Math.min(...hidden))];
  }

  isClear([x, y]) {
    const { width, height } = this.svg.viewBox.baseVal;
    const covers = ([left, top, right, bottom]) => left - 3 < x && x < right + 3 && top - 3 < y && y < bottom + 3;
    return covers([4, 4, width - 4, height - 4]) && !this.boxes.some(covers) && !this.captions.some(covers);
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
    this.showJumps();
    this.find(".hoq-sentence").innerHTML = (!this.showsEveryMove && this.story.get(index)) || stop.sentence;
    this.find(".hoq-address").textContent = stop.address;
    this.find(".hoq-copies").textContent = stop.copies;
    this.root.querySelectorAll(".hoq-load").forEach((card, load) => {
      card.classList.toggle("hoq-carried", load === stop.load);
    });
    for (const operation of this.root.querySelectorAll("[data-met]")) {
      operation.classList.toggle("hoq-lit", +operation.dataset.met <= stop.met);
    }
    this.showControls();
  }

  showControls() {
    const { steps, showsEveryMove } = this;
    const [step, last] = [steps.findLastIndex((each) => each <= this.index), steps.length - 1];
    const slider = this.find("input[type=range]");
    slider.max = last;
    slider.value = slider.defaultValue = step;
    slider.ariaValueText = slider.nextSibling.textContent = `${showsEveryMove ? "move" : "step"} ${step} of ${last}`;
    for (const action of ["back", "step", "play", "fork"]) {
      this.find(`[data-local] [data-action=${action}]`).ariaDisabled = step === (action === "back" ? 0 : last);
    }
    this.find("[data-action=play]").ariaPressed = !!this.playing;
    this.find("[data-action=moves]").ariaChecked = showsEveryMove;
    this.find(".hoq-whereabouts").hidden = !showsEveryMove;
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
  }

  /** An arc passes behind the boxes and captions that it cannot avoid. */
  showJumps() {
    this.jumps.replaceChildren();
    const shown = this.showsEveryMove ? JUMPS_SHOWN : 1;
    for (let age = 0, to = this.index; age < shown && to; age += 1, to = this.stepBefore(to)) {
      const from = this.stepBefore(to);
      if (!this.hasJumped(from, to) || this.stops[from].box === this.stops[to].box) continue;
      const jump = svgElement("g", { class: "hoq-jump", opacity: 1 / (1 + 1.5 * age) }, this.jumps);
      this.way(from, to).forEach(([cx, cy], at) => {
        if (at % 2 && this.isClear([cx, cy])) svgElement("circle", { cx, cy, r: 1.6 }, jump);
      });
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
