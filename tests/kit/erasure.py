"""Changes to the text of a generated program, whose variables are x0, x1, … in order of binding."""

import re

_TYPE = r"(?:[!() *+]|-o|\d+-qbit|unit|bit)+?"
_LABEL = re.compile(
    rf"(?<=\d):{_TYPE}(?=\.|,|>| =| ->|\) :)|(?<=in[lr])\[{_TYPE}\]|(?<=\)) : {_TYPE}(?= =)"
)


def erased(source, keeps=lambda: False):
    return _LABEL.sub(lambda label: label[0] if keeps() else "", source)


def with_other_bangs(source, random):
    """A few `!`s of the labels are added or removed."""

    def flip(part):
        return part[0] if random.random() < 0.85 else "!" * (not part[1]) + part[2]

    parts = re.compile(r"(!?)(\(|\d+-qbit|unit)")
    return _LABEL.sub(lambda label: parts.sub(flip, label[0]), source)


def with_a_copy(source, random):
    """One parameter is used once more, which its labels may not allow."""
    if not (heads := list(re.finditer(r"\\(x\d+)[^.]*\. ", source))):
        return source
    head = random.choice(heads)
    return f"{source[: head.end()]}let _ = {head[1]} in {source[head.end() :]}"


def with_definitions(source):
    """Each closed function becomes a definition."""
    definitions, starts, text = [], [], ""
    for character in source:
        starts += [len(text)] * (character == "(")
        text += character
        part = text[starts.pop() :] if character == ")" else ""
        numbers = [int(number) for number in re.findall(r"\bx(\d+)", part)]
        if part.startswith("(\\") and numbers[0] == min(numbers):
            text = f"{text.removesuffix(part)}d{len(definitions)}"
            definitions.append(f"def d{len(definitions)} = {part}\n")
    return "".join(definitions) + text
