// JupyterLab marks a document as saved when a save ends, even if it was edited meanwhile.
// The site saves every few seconds, so a student's last edit would now and then be lost.

const watched = new WeakSet();

function keepEditsMadeWhileSaving(context) {
  if (!context || watched.has(context)) return;
  watched.add(context);
  let isEdited = false;
  context.model.contentChanged.connect(() => (isEdited = true));
  context.saveState.connect((_, state) => {
    if (state === "started") isEdited = false;
    if (state === "completed" && isEdited) context.model.dirty = true;
  });
}

while (!window.jupyterapp) await new Promise((resume) => setTimeout(resume, 100));
const { shell } = window.jupyterapp;
const watch = () => keepEditsMadeWhileSaving(shell.currentWidget?.context);
shell.currentChanged.connect(watch);
watch();
