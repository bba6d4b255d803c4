// Highlights a cell whose first line is %%hoq, %%lambda_s or %%rpi. After a change, run build.py,
// which writes words.json from words.py.

import { StreamLanguage } from "@codemirror/language";
import { Compartment, EditorState, Prec } from "@codemirror/state";
import { EditorExtensionRegistry, IEditorExtensionRegistry } from "@jupyterlab/codemirror";

import WORDS from "./words.json";

// The styles that JupyterLab's themes give a colour to.
const STYLES = { keyword: "keyword", atom: "number", typeName: "propertyName", builtin: "variableName.standard" };
const NAME = /^(?:(?:swap|assoc[lr])[+*]|[\p{L}_][\p{L}\p{N}_']*)/u;
const PATTERNS = [
  [/^#.*/, "comment"],
  [/^%%.*/, "operator"], // The colour for "meta" is too dim in the dark theme.
  [/^\|[01+-]+[>⟩]/, "string"],
  [/^\d+\s*-\s*qu?bit\b/, STYLES.typeName],
  [/^(?:\d+(?:\.\d+)?|\.\d+)(?:e[-+]?\d+)?[ij]?/, "number"],
  // The completer replaces the token at the cursor, so `\mul` has to be one.
  [/^[\\$][\p{L}_][\p{L}\p{N}_']*/u, "variableName.definition"],
  [/^(?:-o\b|\|>|<->|->|=>|>>>|\.\.|[-+*\/^=!?@;\\λ⊸⊠⊗†⇒⇑↦↔⋙⊎×])/, "operator"],
];

function language(magic) {
  const styles = new Map(
    Object.entries(WORDS[magic]).flatMap(([kind, words]) => words.map((word) => [word, STYLES[kind]])),
  );
  const token = (stream) => {
    if (stream.eatSpace()) return null;
    const found = PATTERNS.find(([pattern]) => stream.match(pattern));
    if (found) return found[1];
    if (stream.match(NAME)) return styles.get(stream.current()) ?? "variableName";
    stream.next();
    return "punctuation";
  };
  const languageData = { commentTokens: { line: "#" }, closeBrackets: { brackets: ["(", "[", "{"] } };
  return Prec.highest(StreamLanguage.define({ name: magic.slice(2), token, languageData }));
}

const LANGUAGES = new Map(Object.keys(WORDS).map((magic) => [magic, language(magic)]));
const NONE = [];

const languageOf = (text) => LANGUAGES.get(/^\s*(%%\w+)/.exec(text)?.[1]) ?? NONE;

function highlighting({ model }) {
  const chosen = new Compartment();
  const follow = EditorState.transactionExtender.of(({ docChanged, newDoc, startState }) => {
    const wanted = docChanged && languageOf(newDoc.sliceString(0, 200));
    return wanted && wanted !== chosen.get(startState) ? { effects: chosen.reconfigure(wanted) } : null;
  });
  return EditorExtensionRegistry.createImmutableExtension([
    chosen.of(languageOf(model.sharedModel.getSource())),
    follow,
  ]);
}

export default {
  id: "hoqlab-editor:highlighting",
  description: "Highlights the cells of Hoq, Lambda-S* and RΠ.",
  autoStart: true,
  requires: [IEditorExtensionRegistry],
  activate: (app, registry) => registry.addExtension({ name: "hoqlab-editor", factory: highlighting }),
};
