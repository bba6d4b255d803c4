// Diagrams in the browser: pan, zoom and pointing.

const SVG = "http://www.w3.org/2000/svg";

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
    // A type that is too long for its wire is told here, where a class can read it.
    const told = this.root.querySelector(".hoq-told");
    const title = target.closest(".hoq-wire, .hoq-box")?.querySelector("title");
    if (told) told.textContent = title?.textContent ?? "";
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
