// Putting new HTML in an explorer, so that the focus and what is being typed stay as they are.

const TEXT_FIELD = "input[data-action]:not([type=range])";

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

/** What a control is known by. Its element may stand for another control after a redraw. */
function identity({ dataset: { action, argument } }) {
  return `${action} ${argument}`;
}

/** Redraw, and leave in each text field what was typed, unless it is given a new value. */
function redraw(root, html) {
  const fields = () => [...root.querySelectorAll(TEXT_FIELD)];
  const before = new Map();
  for (const field of fields()) {
    const { defaultValue: given, value: typed, isEdited } = field;
    before.set(identity(field), { given, typed, isEdited });
    field.isEdited = false; // A field that is replaced reports a change, as if it had been left.
  }
  morph(root, Object.assign(document.createElement("template"), { innerHTML: html }).content);
  for (const field of fields()) {
    const { given, typed, isEdited } = before.get(identity(field)) ?? {};
    const value = isEdited || given === field.defaultValue ? typed : field.defaultValue;
    if (field.value !== value) field.value = value;
    field.isEdited = isEdited;
  }
}

/** Returns a function that puts the focus back after a redraw, on the same control if it still shows. */
function rememberFocus(root) {
  const focused = document.activeElement;
  if (!root.contains(focused)) return () => {};
  const [name, { argument }, { selectionStart, selectionEnd }] = [identity(focused), { ...focused.dataset }, focused];
  const [isTab, isInPicture] = ["[role=tab]", "svg *"].map((selector) => focused.matches(selector));
  return () => {
    const controls = [...root.querySelectorAll("[data-action]")];
    const same = controls.filter((each) => (isTab ? each.ariaSelected === "true" : identity(each) === name));
    // A box that has been opened now offers to close.
    const changed = controls.filter((each) => isInPicture && each.matches("svg *") && each.dataset.argument === argument);
    for (const heir of [...same.filter((each) => each === focused), ...same, ...changed, root]) {
      heir.focus({ preventScroll: true });
      if (heir !== document.activeElement || !heir.checkVisibility()) continue;
      if (heir !== focused && heir.matches(TEXT_FIELD)) heir.setSelectionRange(selectionStart, selectionEnd);
      return;
    }
  };
}
