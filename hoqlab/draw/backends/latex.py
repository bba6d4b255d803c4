"""Text as LaTeX that pdflatex sets: the paper's symbols become macros, and all else stays text."""

import re
import unicodedata
from functools import lru_cache

_MATH = {
    "⊸": r"\multimap", "⊠": r"\boxtimes", "⊗": r"\otimes", "⊤": r"\top", "⊥": r"\bot",
    "⊢": r"\vdash", "⟨": r"\langle", "⟩": r"\rangle", "∗": r"\ast", "↦": r"\mapsto",
    "→": r"\to", "←": r"\leftarrow", "↓": r"\downarrow", "↑": r"\uparrow", "⇓": r"\Downarrow",
    "≡": r"\equiv", "†": r"^\dagger", "−": "-", "√": r"\surd", "·": r"\cdot", "×": r"\times",
    "…": r"\ldots", "⋮": r"\vdots", "⋯": r"\cdots", "✗": r"\times", "▸": r"\triangleright",
    "▾": r"\triangledown", "▶": r"\blacktriangleright", "ℕ": r"\mathbb{N}", "∞": r"\infty",
    "≥": r"\geq", "≈": r"\approx", "⟦": r"[\![", "⟧": r"]\!]", "↺": r"\circlearrowleft",
    "½": r"\frac12", "¼": r"\frac14", "¾": r"\frac34", "⅓": r"\frac13", "⅔": r"\frac23",
    "<": "<", ">": ">", "|": "|", "\\": r"\backslash", "~": r"\sim", "^": r"\wedge",
    "{": r"\{", "}": r"\}", "ⁿ": "^n", "ᵢ": "_i", "ₗ": "_l", "ᵣ": "_r",
    "′": "'", "⊙": r"\odot", "∘": r"\circ", "✓": r"\checkmark", "ₚ": "_p",
    "⊕": r"\oplus", "∧": r"\wedge", "∨": r"\vee", "¬": r"\neg", "°": r"^\circ", "ℓ": r"\ell",
    "ℂ": r"\mathbb{C}", "ℤ": r"\mathbb{Z}", "↔": r"\leftrightarrow", "⇑": r"\Uparrow",
    "⇒": r"\Rightarrow", "∅": r"\emptyset", "∪": r"\cup", "⊎": r"\uplus", "⋙": r"\ggg",
    "○": r"\circ", "●": r"\bullet", "⏚": r"\bot", "⅛": r"\frac18", "‹": "<", "›": ">",
    **{raised: f"^{digit}" for digit, raised in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")},
}  # fmt: skip
_TEXT = {**{sign: "\\" + sign for sign in "#$%&_"}, " ": "~", "\u00a0": "~", "Ṗ": r"\.{P}"}
_GREEK_WITH_MACROS = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ"


@lru_cache(maxsize=4096)
def latex_text(text: str) -> str:
    """The text, escaped for LaTeX's text mode."""
    return "".join(map(_piece, re.findall(r"[₀-₉]+|.\u0304?", text, flags=re.DOTALL)))


def _piece(piece: str) -> str:
    if "₀" <= piece[0] <= "₉":
        return f"$_{{{unicodedata.normalize('NFKC', piece)}}}$"
    if len(piece) == 2:
        return rf"\={{{_piece(piece[0])}}}"
    if piece in _MATH:
        return f"${{{_MATH[piece]}}}$"
    if piece in _GREEK_WITH_MACROS:
        name = unicodedata.name(piece).split()[-1].replace("LAMDA", "LAMBDA")
        return f"$\\{name.lower() if piece.islower() else name.title()}$"
    return _TEXT.get(piece, piece)


def typewriter(text: str) -> str:
    """The text in a typewriter font. It works in text mode and in a formula."""
    return rf"\texttt{{{latex_text(text)}}}"
