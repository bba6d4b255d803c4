"""Tab in a magic cell: words, definitions, flags, and symbols by their LaTeX names."""

import re
from collections.abc import Callable, Iterable
from typing import Any

from IPython.core import completer
from IPython.core.interactiveshell import InteractiveShell

from hoqlab.notebook.editor.words import WORDS
from hoqlab.notebook.magics.flags import flag_names

SYMBOLS = {
    "%%hoq": "multimap ⊸ boxtimes ⊠ otimes ⊗ langle ⟨ rangle ⟩ lambda λ dagger † top ⊤ mapsto ↦ "
    "pi π sqrt √",
    "%%lambda_s": "lambda λ times × rangle ⟩ Rightarrow ⇒ Uparrow ⇑ ell ℓ pi π sqrt √",
    "%%rpi": "leftrightarrow ↔ ggg ⋙ uplus ⊎ emptyset ∅ times × eta η epsilon ε varepsilon ε",
}


def completions(
    magic: str, before: str, text: str, defined: Iterable[str], variables: Iterable[str]
) -> tuple[str, dict[str, str]]:
    """The partial word that ends the text `before` the cursor, and its completions with kinds."""
    if before.lstrip().startswith(magic):
        start = re.split(r"\s", before)[-1]
        return start, _starting(start, dict.fromkeys(flag_names(magic), "keyword"))
    start = re.split(r"[^\w'$\\]|(?=[$\\])", before)[-1]
    if start.startswith("\\"):
        words = SYMBOLS[magic].split()
        symbols = {f"\\{name}": sign for name, sign in zip(words[::2], words[1::2], strict=True)}
        return start, {symbols[name]: name for name in _starting(start, symbols)}
    if start.startswith("$"):
        return start, _starting(
            start, {f"${name}": "variable" for name in variables if name[0] != "_"}
        )
    known = {word: "keyword" for words in WORDS[magic].values() for word in words}
    in_the_cell = re.findall(r"^(?:def|gate|type)\s+([\w']+)", text, re.MULTILINE)
    names = (name.split()[-1] for name in (*defined, *in_the_cell))  # A type's is "type Player".
    return start, _starting(start, known | dict.fromkeys(names, "function"))


def _starting(start: str, words: dict[str, str]) -> dict[str, str]:
    return {word: kind for word, kind in words.items() if word.startswith(start)}


def install(shell: InteractiveShell, defined_in: Callable[[str], Iterable[str]]) -> None:
    """Give IPython's completer our matcher, in place of any that an earlier load left.

    Inside our magics it suppresses Python's own matchers. IPython 7 cannot take it.
    """
    if not hasattr(completer, "context_matcher"):
        return

    def match(context: completer.CompletionContext) -> Any:
        before, magic = context.text_until_cursor, next(iter(context.full_text.split(None, 1)), "")
        if term := re.search(r"(?<!%)%hoq\s(.*)", before):
            before, magic = term[1], "%%hoq"
        if magic not in WORDS or re.fullmatch(r"%+\w*", before):
            return {"completions": [], "suppress": False}
        defined = defined_in(magic)
        start, found = completions(magic, before, context.full_text, defined, shell.user_ns)
        return {
            "completions": [
                completer.SimpleCompletion(word, type=kind) for word, kind in found.items()
            ],
            "matched_fragment": start,
            "suppress": True,
        }

    matchers = shell.Completer.custom_matchers
    matchers[:] = [each for each in matchers if getattr(each, "matcher_identifier", "") != "hoqlab"]
    matchers.append(completer.context_matcher(priority=100, identifier="hoqlab")(match))
