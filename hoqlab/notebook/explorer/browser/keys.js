// The keyboard. A key that is pressed in an explorer is the explorer's, and the page never sees it.

const KEYS = {
  ArrowRight: ["step"],
  ArrowLeft: ["back"],
  Home: ["restart"],
  0: ["pick", "0"],
  1: ["pick", "1"],
  b: ["pick", "2"],
};
// In a notebook these keys scroll the page, so they count only while presenting.
const CLICKER_KEYS = { PageDown: ["step"], PageUp: ["back"], Escape: ["present"] };
const PRESENTING_KEYS = { ...KEYS, ...CLICKER_KEYS, ArrowDown: ["step"], ArrowUp: ["back"], " ": ["step"] };

const viewOfRoot = new WeakMap();

// Jupyter and reveal.js listen on the document, so only the window is sure to hear a key first.
addEventListener(
  "keydown",
  (event) => {
    const root = document.querySelector(".hoq-presenting") ?? event.target.closest?.(".hoq-explorer");
    const view = viewOfRoot.get(root);
    if (view) onKey(view, event);
  },
  { capture: true },
);

function onKey(view, event) {
  const { root, presenter } = view;
  const { key, shiftKey } = event;
  const target = root.contains(event.target) ? event.target : root;
  if (target !== event.target) root.focus();
  const isShortcut = event.altKey || event.ctrlKey || event.metaKey || (shiftKey && key === "Enter");
  // A shortcut goes on to the page. From a talk or a text field, only the one that saves does.
  const isSave = (event.ctrlKey || event.metaKey) && key.toLowerCase() === "s";
  if (isSave || (isShortcut && !presenter.isOn && !target.matches(TEXT_FIELD))) return;
  event.stopPropagation();
  if (isShortcut || event.isComposing) return;
  if (key === "Tab") {
    view.lastClicked = null;
    return presenter.keepFocus(event);
  }
  const wanted = meaningOfKey(view, target, event);
  if (!wanted) return;
  event.preventDefault();
  // A key that is held down must stop when it is let go.
  if (!(event.repeat && view.waiting.length)) view.request(...wanted);
}

/** The action that a key asks for, with its argument, or nothing if the key is the browser's. */
function meaningOfKey(view, target, { key, shiftKey }) {
  const isPresenting = view.presenter.isOn;
  if (target.matches(TEXT_FIELD)) return key === "Enter" ? view.entry(target) : isPresenting && CLICKER_KEYS[key];
  if (key.toLowerCase() === "t") return ["turn", shiftKey ? -1 : 1];
  if (shiftKey) return;
  if (target.matches("[role=tab]") && /^Arrow(Left|Right)/.test(key)) return ["turn", key === "ArrowLeft" ? -1 : 1];
  const control = target.closest("[data-action]:not(input)");
  // The mouse leaves the focus on what it clicked, and a clicker's Space must not press that again.
  const presses = key === "Enter" || (key === " " && !(isPresenting && control === view.lastClicked));
  if (control && presses) return [control.dataset.action, control.dataset.argument];
  if (isPresenting) return PRESENTING_KEYS[key];
  const movesSlider = target.matches("input") && /^(Arrow|Home)/.test(key);
  if (key in KEYS && !movesSlider && (view.unanswered || view.control(...KEYS[key]))) return KEYS[key];
}
