"""Typesets names, quantities and operations, both as plain text and as MathML, with as few parentheses as possible."""

from typing import NamedTuple

from markupsafe import Markup

from synthesis.study.formulas.operations import COMPARISONS, IN_DEGREES
from synthesis.study.units.dimension import Unit, format_number

_COMPARISON, _SUM, _PRODUCT, _POWER, _ATOM = range(5)  # the levels of operator precedence, lowest first
_SIGNS = {"-": "−", "*": "·", "<=": "≤", ">=": "≥", "==": "=", "!=": "≠"}


class Typeset(NamedTuple):
    """An expression as plain text and as MathML, with the precedence of its outermost operation."""

    text: str
    math: Markup
    precedence: int = _ATOM


def _element(tag: str, *children: str) -> Markup:
    """Return a MathML element. Children that are not `Markup` are escaped."""
    return Markup("<{0}>{1}</{0}>").format(tag, Markup().join(children))


def _row(*children: str) -> Markup:
    """Return a MathML row, in which each child that is not `Markup` is an operator."""
    return _element("mrow", *(own if isinstance(own, Markup) else _element("mo", own) for own in children))


def symbol(name: str) -> Typeset:
    """Typeset a name. In one such as `k_1`, what follows the letter becomes its subscript."""
    letter, _, index = name.partition("_")
    if len(letter) == 1 and index and "_" not in index:
        return Typeset(name, _element("msub", _element("mi", letter), _element("mtext", index)))
    return Typeset(name, _element("mi", name))


def quantity(value: float, unit: Unit, digits: int = 6) -> Typeset:
    """Typeset a value in SI as a number of `unit`, with so many significant digits."""
    number = format_number(value / unit.factor, digits)
    if not unit.label or value != value:
        return Typeset(number, _element("mn", number), _SUM if value < 0 else _PRODUCT if "e" in number else _ATOM)
    thin_space = "" if unit.pretty == "°" else "\u2009"
    math = _row(_element("mn", number), _element("mtext", thin_space + unit.pretty))
    return Typeset(unit.show(value, digits), math, _SUM if value < 0 else _PRODUCT)


def _bracket(operand: Typeset, precedence: int) -> Typeset:
    """Put an operand in parentheses if its precedence is lower than the given one."""
    return operand if operand.precedence >= precedence else Typeset(f"({operand.text})", _row("(", operand.math, ")"))


def operation(name: str, operands: list[Typeset]) -> Typeset:
    """Typeset an operator or a function of a formula, applied to its operands."""
    first, last, sign = operands[0], operands[-1], _SIGNS.get(name, name)
    if name == "/":
        text = f"{_bracket(first, _PRODUCT).text} / {_bracket(last, _POWER).text}"
        return Typeset(text, _element("mfrac", first.math, last.math), _PRODUCT)
    if name == "^":
        base = _bracket(first, _ATOM)
        return Typeset(f"{base.text}^{_bracket(last, _ATOM).text}", _element("msup", base.math, last.math), _POWER)
    if name == "sqrt":
        return Typeset(f"√({first.text})", _element("msqrt", first.math), _POWER)
    if name == "negate":
        inner = _bracket(first, _PRODUCT)
        return Typeset(f"−{inner.text}", _row("−", inner.math), _SUM)
    if name in ("+", "-", "*", *COMPARISONS):
        level = _PRODUCT if name == "*" else _COMPARISON if name in COMPARISONS else _SUM
        left, right = _bracket(first, level), _bracket(last, _SUM if level == _COMPARISON else _PRODUCT)
        return Typeset(f"{left.text} {sign} {right.text}", _row(left.math, sign, right.math), level)
    if name.endswith(IN_DEGREES):
        angle = _bracket(first, _ATOM)
        operands = [Typeset(f"{angle.text}°", _row(angle.math, _element("mtext", "°")))]
    function = "ln" if name == "log" else name.removesuffix(IN_DEGREES)
    arguments = _element("mo", ",").join(operand.math for operand in operands)
    text = f"{function}({', '.join(operand.text for operand in operands)})"
    return Typeset(text, _row(_element("mtext", function), _row("(", arguments, ")")))
