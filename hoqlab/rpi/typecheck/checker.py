"""Type inference for Π and RΠ (§VI and §VII), by unification.

Each use of a word or a definition gets new type variables, so both are polymorphic:

>>> from hoqlab.rpi import run
>>> run("swap* ; assocl*").type
(a * b) * c <-> (c * a) * b
"""

from collections import defaultdict, deque
from collections.abc import Collection
from functools import cache, partial
from typing import NamedTuple, cast

from hoqlab.frontend.definitions import LookUp
from hoqlab.frontend.diagnostics import located
from hoqlab.frontend.parsing.parse_tree import ParseTree
from hoqlab.frontend.text import Source, Span
from hoqlab.rpi import types
from hoqlab.rpi.expressions import Expression, Form, Program
from hoqlab.rpi.isomorphisms import PRIMITIVES
from hoqlab.rpi.syntax.parser import PARSER
from hoqlab.rpi.typecheck import errors
from hoqlab.rpi.types import BOOL, ONE, OUTCOME, ZERO, Type
from hoqlab.rpi.words import OPERATORS, WORDS
from hoqlab.support import progress
from hoqlab.support.trampoline import Trampolined, gathered, unwind

_NAMED_TYPES = {str(type_): type_ for type_ in (ZERO, ONE, BOOL, OUTCOME)}
_ASCII = {"↔": "<->", "⋙": ">>>", "⊎": "++", "ε": "eps"}


class _Scheme(NamedTuple):
    """The polymorphic type of a word, and its definition if it is a derived one."""

    parameters: list[Type]
    result: Type
    program: Program | None


def check_item(
    source: Source, known: list[str], item: ParseTree, look_up: LookUp[Program], setting: None
) -> Program:
    with located(source, item.span):
        expression = unwind(_Checker(source, look_up, known).expression(item))
        expression.type = types.resolved(expression.type)
    return Program(expression, source)


def read_type(text: str, checker: "_Checker | None" = None) -> Type:
    """Types that one checker reads share their variables."""
    source = Source(f"(id : {text})")
    with located(source):
        checker = checker or _Checker(source, lambda name, span: None, ())
        return unwind(checker.type(PARSER.parse(source)[0].parts[1]))


@cache
def scheme_of(name: str) -> _Scheme:
    word = (WORDS | OPERATORS)[name]
    source = Source(f"({word.definition or 'id'} : {word.result})")
    checker = _Checker(source, lambda name, span: None, ())
    read = partial(read_type, checker=checker)
    checker.parameters = {parameter: read(text) for parameter, text in word.parameters.items()}
    body = word.definition and unwind(checker.expression(*PARSER.parse(source)))
    program = Program(body, source, checker.parameters) if body else None
    return _Scheme(list(checker.parameters.values()), read(word.result), program)


class _Checker:
    def __init__(self, source: Source, look_up: LookUp[Program], known: Collection[str]) -> None:
        self._source, self._look_up, self._known = source, look_up, known
        self._variables: dict[str, Type] = defaultdict(types.variable)
        self.parameters: dict[str, Type] = {}

    def expression(self, tree: ParseTree) -> Trampolined[Expression]:
        span = tree.span
        progress.report("Characters checked", span.start, len(self._source.text))
        found: Expression
        match tree.rule, tree.parts:
            case "name" | "words", parts:
                rest = deque(parts or [tree])
                found = yield self._prefixed(rest)
                if rest:
                    raise errors.too_many_words(found, rest[0].span)
            case "unit", _:
                found = Expression("()", ONE, span)
            case "eta", [annotation]:
                inner = yield self._data_type(annotation)
                found = Expression("eta", Type("R", ONE, Type("*", inner, inner)), span)
            case ("bracketed" | "definition", [term]):
                found = yield self.expression(term)
                found.span = span if tree.rule == "bracketed" else found.span
            case ("ascribe", [term, annotation]) | ("definition", [annotation, term]):
                found, wanted = (yield self.expression(term)), (yield self.type(annotation))
                if not types.unify(found.type, wanted):
                    raise errors.not_as_annotated(found, wanted, annotation.span)
            case "set" | "list", parts:
                found = self._collection(tree, (yield gathered(map(self.expression, parts))))
            case "tuple", parts:
                *firsts, found = yield gathered(map(self.expression, parts))
                for first in reversed(firsts):
                    found = self._call(",", span, [first, found])
            case "term" | "relations" | "sequence" | "union" | "sum" | "times", parts:
                found = self._chain(_word(tree), (yield gathered(map(self.expression, parts))))
            case rule, _:
                raise AssertionError(f"the grammar's rule {rule} has no typing rule")
        return found

    def _prefixed(self, rest: deque[ParseTree]) -> Trampolined[Expression]:
        """A word with as many arguments as it takes: `first arr id` needs no brackets."""
        if (tree := rest.popleft()).rule != "name":
            found: Expression = yield self.expression(tree)
            return found
        name, span = _word(tree), tree.span
        if name in self.parameters:
            return Expression("parameter", self.parameters[name], span, word=name)
        if program := self._look_up(name, span):
            return _instance("def", _Scheme([], program.type, program), span, [])
        if name not in WORDS:
            raise errors.unknown_name(name, span, [*self._known, *WORDS])
        arguments = []
        for _ in WORDS[name].parameters:
            if not rest:
                raise errors.too_few_words(name, span)
            arguments.append((yield self._prefixed(rest)))
        return self._call(name, span.to(arguments[-1].span) if arguments else span, arguments)

    def _chain(self, sign: str, operands: list[Expression]) -> Expression:
        """`a >>> b >>> c` is checked from the left, and kept as one node with three parts."""
        sign = "run" if sign == "@" and types.former(operands[0].type) == "<->" else sign
        found = operands[0]
        for operand in operands[1:]:
            found = self._call(sign, found.span.to(operand.span), [found, operand])
        found.parts = tuple(operands)
        return found

    def _call(self, name: str, span: Span, arguments: list[Expression]) -> Expression:
        return _instance(name, scheme_of(name), span, arguments)

    def _collection(self, tree: ParseTree, elements: list[Expression]) -> Expression:
        element = types.variable()
        for each in elements:
            if not types.unify(element, each.type):
                raise errors.unlike_elements(each, elements[0])
        if tree.rule == "set":
            return Expression("{}", Type("S", element), tree.span, tuple(elements))
        return Expression("[]", Type("[", element), tree.span, tuple(elements))

    def type(self, tree: ParseTree) -> Trampolined[Type]:
        word = _word(tree)
        if tree.rule == "bracketed":
            inner: Type = yield self.type(tree.parts[0])
            return inner
        if tree.rule == "named_type":
            if word not in _NAMED_TYPES and not (
                word[0].islower() and len(word.rstrip("0123456789'")) == 1
            ):
                raise errors.unknown_type(word, tree.span)
            return _NAMED_TYPES.get(word) or self._variables[word]
        parts = yield from gathered(map(self._data_type, tree.parts))
        return Type(cast(types.Former, word), *parts)

    def _data_type(self, tree: ParseTree) -> Trampolined[Type]:
        type_: Type = yield self.type(tree)
        if not types.is_data(type_):
            raise errors.not_a_value(tree.span, type_)
        return type_


def _word(tree: ParseTree) -> str:
    """The tree's first token, in ASCII."""
    return _ASCII.get(tree.tokens[0], str(tree.tokens[0]))


def _instance(name: str, scheme: _Scheme, span: Span, arguments: list[Expression]) -> Expression:
    general = types.variables(*scheme.parameters, scheme.result)
    instance = {each: types.variable() for each in general}
    for index, (parameter, argument) in enumerate(zip(scheme.parameters, arguments, strict=True)):
        if not types.unify(wanted := types.resolved(parameter, instance), argument.type):
            raise errors.wrong_argument(name, arguments, index, wanted)
    result = types.resolved(types.resolved(scheme.result, instance))
    form = "def" if scheme.program else "primitive" if name in PRIMITIVES else name
    parts = tuple(arguments)
    return Expression(cast(Form, form), result, span, parts, scheme.program, instance, name)
