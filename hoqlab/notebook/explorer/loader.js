// The module that anywidget loads for each explorer. It imports `browser/`, once for the page,
// and connects it to the explorer's model. widget.py says why there are three models.

const ATTEMPTS = 3;
const imported = (globalThis.hoqlabFrontEnds ??= new Map());

async function importFrontEnd(script, style) {
  const url = URL.createObjectURL(new Blob([script], { type: "text/javascript" }));
  const module = await import(url).finally(() => URL.revokeObjectURL(url));
  document.head.append(Object.assign(document.createElement("style"), { textContent: style }));
  return module;
}

/** If the front end never arrived or does not import, the kernel is asked to send it again. */
async function frontEnd(manager, model, attempt = 1) {
  let key;
  try {
    const code = await manager.get_model(model.get("front_end"));
    key = code.get("script") + code.get("style");
    if (!imported.has(key)) imported.set(key, importFrontEnd(code.get("script"), code.get("style")));
    return await imported.get(key);
  } catch (error) {
    imported.delete(key);
    if (attempt === ATTEMPTS) throw error;
    await new Promise((resolve) => {
      model.once("change:front_end", resolve);
      model.send({ action: "resend" });
    });
    return frontEnd(manager, model, attempt + 1);
  }
}

async function connect(manager, id) {
  const model = await manager.get_model(id);
  const { Explorer } = await frontEnd(manager, model);
  const backend = { html: () => model.get("view"), send: (message) => model.send(message) };
  return { model, explorer: new Explorer(backend) };
}

let connection;

async function render({ model: mount, el }) {
  try {
    const { model, explorer } = await (connection ??= connect(mount.widget_manager, mount.get("explorer")));
    const twinStyle = el.appendChild(document.createElement("style"));
    const view = explorer.show(el);
    const paint = () => view.paint();
    const answer = (message) => {
      const twin = model.get("twin");
      twinStyle.textContent = `.${twin} { display: none; } .${twin}-status { display: block !important; }`;
      view.onAnswer(message);
    };
    // When its kernel is restarted, the recording takes over.
    const retire = () => {
      if (model.comm_live) return;
      twinStyle.textContent = "";
      view.root.classList.remove("hoq-live");
      view.stop();
    };
    model.on("change:view", paint).on("msg:custom", answer).on("comm_live_update", retire);
    return () => {
      model.off("change:view", paint).off("msg:custom", answer).off("comm_live_update", retire);
      view.stop();
    };
  } catch (error) {
    connection = undefined;
    const textContent = `The live explorer did not start (${error.message}). Run this cell again, or reload the page.`;
    el.append(Object.assign(document.createElement("div"), { className: "hoq-load-failure", textContent }));
  }
}

export default { render };
