// The Save button: what the open tab shows, as one SVG file with no controls in it.

const INTERFACE =
  ".hoq-controls, .hoq-coming, .hoq-zoom, .hoq-hint, .hoq-sphere, .hoq-knob, button:not(.hoq-choices > *), input, script";
const PAINT = ["fill", "fill-opacity", "stroke", "stroke-width", "stroke-dasharray", "opacity"];
const SIDES = ["top", "right", "bottom", "left"];
const SAVED_MARGIN = 12;

/** Redraws HTML as SVG shapes, which other programs can read, where the browser has laid it out. */
class Snapshot {
  constructor(panel) {
    this.svg = document.createElementNS(SVG, "svg");
    this.boxes = [];
    const root = panel.closest(".hoq-explorer");
    const scrolled = [...root.querySelectorAll("div, pre")].map((each) => [each, each.scrollLeft, each.scrollTop]);
    // What is saved does not depend on the pointer, or on what had room on the screen.
    const taken = ["hoq-pointed", "hoq-presenting"].flatMap((name) =>
      [...root.parentElement.querySelectorAll(`.${name}`)].map((each) => [each.classList, name]),
    );
    for (const [classes, name] of taken) classes.remove(name);
    root.classList.add("hoq-saving");
    this.copyChildren(panel);
    root.classList.remove("hoq-saving");
    for (const [classes, name] of taken) classes.add(name);
    for (const [each, left, top] of scrolled) each.scrollTo(left, top);
    this.crop(pageColour(panel));
  }

  copyChildren(parent) {
    for (const node of parent.childNodes) {
      if (node.nodeType === Node.TEXT_NODE) this.copyText(node);
      else if (node.matches?.(INTERFACE) || !node.getClientRects?.().length) continue;
      else if (node.matches("svg")) this.copyPicture(node);
      else {
        if (!node.matches(".hoq-viewport")) this.copyDecoration(node);
        this.copyChildren(node);
      }
    }
  }

  copyDecoration(element) {
    const style = getComputedStyle(element);
    for (const { x, y, width, height, top, right, bottom, left } of element.getClientRects()) {
      if (isVisible(style.backgroundColor)) {
        const rx = Math.min(parseFloat(style.borderRadius) || 0, height / 2);
        svgElement("rect", { x, y, width, height, rx, fill: style.backgroundColor }, this.svg);
      }
      const corners = [[left, top], [right, top], [right, bottom], [left, bottom], [left, top]];
      SIDES.forEach((side, index) => {
        const [stroke, thickness] = ["color", "width"].map((part) => style[`border-${side}-${part}`]);
        if (!parseFloat(thickness) || !isVisible(stroke)) return;
        const points = corners.slice(index, index + 2).join(" ");
        svgElement("polyline", { points, stroke, "stroke-width": thickness }, this.svg);
        this.boxes.push({ top, right, bottom, left });
      });
    }
  }

  /** A word at a time, so that lines break where they do on the screen. */
  copyText(node) {
    const style = getComputedStyle(node.parentElement);
    const size = parseFloat(style.fontSize) * (node.parentElement.currentCSSZoom ?? 1);
    const font = { "font-family": style.fontFamily, "font-size": size, "font-weight": style.fontWeight };
    const range = document.createRange();
    for (const { 0: word, index } of node.data.matchAll(/\S+/g)) {
      range.setStart(node, index);
      range.setEnd(node, index + word.length);
      const [box] = range.getClientRects();
      if (!box) continue;
      const place = { x: box.left, y: (box.top + box.bottom) / 2 + 0.35 * size };
      const look = { ...font, "font-style": style.fontStyle, fill: style.color };
      svgElement("text", { ...place, ...look }, this.svg).textContent = word;
      this.boxes.push(box);
    }
  }

  /** Copy a picture, with the colours that the theme gives it. */
  copyPicture(picture) {
    const box = picture.getBoundingClientRect();
    const copy = this.svg.appendChild(paintedCopy(picture));
    for (const name of ["x", "y", "width", "height"]) copy.setAttribute(name, box[name]);
    this.boxes.push(box);
  }

  crop(fill) {
    const [left, top] = ["left", "top"].map((side) => Math.min(...this.boxes.map((box) => box[side])));
    const [right, bottom] = ["right", "bottom"].map((side) => Math.max(...this.boxes.map((box) => box[side])));
    const [width, height] = [right - left + 2 * SAVED_MARGIN, bottom - top + 2 * SAVED_MARGIN];
    const page = { x: left - SAVED_MARGIN, y: top - SAVED_MARGIN, width, height };
    this.svg.prepend(svgElement("rect", { ...page, fill }, this.svg));
    const size = { width, height, viewBox: Object.values(page).join(" ") };
    for (const entry of Object.entries(size)) this.svg.setAttribute(...entry);
  }

  download(name) {
    const file = new Blob([new XMLSerializer().serializeToString(this.svg)], { type: "image/svg+xml" });
    const href = URL.createObjectURL(file);
    Object.assign(document.createElement("a"), { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  }
}

function paintedCopy(element) {
  const copy = element.cloneNode(false);
  const style = getComputedStyle(element);
  for (const name of element.getAttributeNames()) {
    if (/^(data-|aria-|class$|style$|role$|tabindex$)/.test(name)) copy.removeAttribute(name);
  }
  for (const name of element.matches("title") ? [] : PAINT) {
    copy.setAttribute(name, style.getPropertyValue(name));
  }
  for (const node of element.childNodes) {
    if (node.nodeType === Node.TEXT_NODE) copy.append(node.data);
    else if (node.matches(".hoq-lit > * > .hoq-halo, :not(.hoq-halo)") && isContent(node)) {
      copy.append(paintedCopy(node));
    }
  }
  return copy;
}

/** Not a control, and not one of the clear shapes that only take clicks. */
function isContent(shape) {
  const { display, opacity } = getComputedStyle(shape);
  const isClear = shape.matches("rect[opacity='0']") && !shape.closest(".hoq-halo");
  return !shape.matches(INTERFACE) && !isClear && +opacity > 0.01 && (display !== "none" || shape.matches("title"));
}

function isVisible(colour) {
  return !/^rgba\(.*, 0\)$|^transparent$/.test(colour);
}

function pageColour(element) {
  const colour = element ? getComputedStyle(element).backgroundColor : "white";
  return isVisible(colour) ? colour : pageColour(element.parentElement);
}
