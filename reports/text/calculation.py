"""The working of a design's formulas, as a checker follows it: the formula, its values put in, and its result."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from markupsafe import Markup

from synthesis.results.designs import Designs
from synthesis.study.formulas.formula import BUILT_IN, Formula, Step
from synthesis.study.formulas.operations import COMPARISONS, IN_DEGREES
from synthesis.study.precedence import Precedence
from synthesis.study.study import Study
from synthesis.study.units.dimension import NONE, PLAIN, RATE, Dimension, Unit, format_number, mechanical

_DIGITS = 6
_COMPARISON, _SUM, _PRODUCT, _POWER, _ATOM = range(5)
_SIGNS = {"-": "−", "*": "·", "<=": "≤", ">=": "≥", "==": "=", "!=": "≠"}
_COHERENT = {
    RATE: "rad/s",
    mechanical(1, 1, -2): "N",
    mechanical(1, 2, -2): "N*m",
    mechanical(1, 2, -3): "W",
    mechanical(1, 0, -2): "N/m",
    mechanical(1, -1, -2): "Pa",
}


class Typeset(NamedTuple):
    """As plain text, and as MathML. `binding` says how tightly it holds together."""

    text: str
    math: Markup
    binding: int = _ATOM


class Working(NamedTuple):
    """Each of `lines` equals the one before. The last is the result."""

    name: Typeset
    lines: list[Typeset]
    note: str


def workings(study: Study, designs: Designs, index: int) -> list[Working]:
    formulas = Precedence(study).nominal.formulas.items()
    values = {name: column.item(index) for name, column in designs.values.items()} | BUILT_IN
    return [_Sheet(study, values, formula).working(name) for name, formula in formulas if name in values]


class _Sheet:
    def __init__(self, study: Study, values: dict[str, float], formula: Formula) -> None:
        self._study, self._values, self._formula = study, values, formula

    def working(self, name: str) -> Working:
        lines = {line.text: line for line in self._lines(name)}
        said = [f"{own} in {unit.pretty or 'plain numbers'}" for own, unit in self._formula.units.items()]
        return Working(_name(name), list(lines.values()), f"As printed, with {', '.join(said)}." if said else "")

    def _lines(self, name: str) -> Iterator[Typeset]:
        formula, value = self._formula, self._values[name]
        yield self._with(_name, lambda unit: unit)
        if formula.printed:
            yield self._with(self._bare, _in_si)
            yield _quantity(value, formula.unit or PLAIN, 5)
        else:
            yield self._with(lambda own: _quantity(self._values[own], self._unit(own)), lambda unit: unit)
            yield self._with(lambda own: _quantity(self._values[own], _in_si(self._unit(own))), _in_si)
            if len(formula.steps) > 1 and self._unit(name).factor != 1:
                yield _quantity(value, _in_si(self._unit(name)), 5)
        yield _quantity(value, self._unit(name), 5)

    def _unit(self, name: str) -> Unit:
        return Unit("m/s^2", 1.0, mechanical(0, 1, -2)) if name == "gravity" else self._study.units[name]

    def _bare(self, name: str) -> Typeset:
        if name in self._formula.units:
            return _quantity(self._values[name] / self._formula.units[name].factor, PLAIN)
        return _quantity(self._values[name], _in_si(self._unit(name)))

    def _with(self, for_name: Callable[[str], Typeset], for_unit: Callable[[Unit], Unit]) -> Typeset:
        def visit(step: Step, parts: list[Typeset]) -> Typeset:
            if step.arity:
                return _operation(str(step.token), parts)
            if isinstance(step.token, float):
                return _quantity(step.token, for_unit(step.unit) if step.unit else PLAIN, 12)
            return Typeset("π", Markup("<mi>π</mi>")) if step.token == "pi" else for_name(step.token)

        return self._formula.fold(visit)


def _in_si(unit: Unit) -> Unit:
    """The coherent unit, in which a calculator needs no conversion."""
    if unit.factor == 1:
        return unit
    dimension: Dimension = unit.dimension
    label = _COHERENT.get(dimension, dimension.label)
    if dimension == NONE and unit.angle == 1:
        label = "rad"
    return Unit(label + "/rad" * ((unit.angle or 0) < 0), 1.0, dimension)


def _name(name: str) -> Typeset:
    """A symbol with a short tail gets that as its index."""
    symbol, _, index = name.partition("_")
    if len(symbol) == 1 and index and "_" not in index:
        return Typeset(name, Markup("<msub><mi>{}</mi><mtext>{}</mtext></msub>").format(symbol, index))
    return Typeset(name, Markup("<mi>{}</mi>").format(name))


def _quantity(value: float, unit: Unit, digits: int = _DIGITS) -> Typeset:
    number = format_number(value / unit.factor, digits)
    if not unit.label or value != value:
        return Typeset(
            number, Markup("<mn>{}</mn>").format(number), _SUM if value < 0 else _PRODUCT if "e" in number else _ATOM
        )
    math = Markup("<mrow><mn>{}</mn><mtext>{}</mtext></mrow>").format(
        number, "\u2009" * (unit.pretty != "°") + unit.pretty
    )
    return Typeset(unit.show(value, digits), math, _SUM if value < 0 else _PRODUCT)


def _within(part: Typeset, binding: int) -> Typeset:
    """In parentheses, if it binds less tightly than that."""
    if part.binding >= binding:
        return part
    return Typeset(f"({part.text})", Markup("<mrow><mo>(</mo>{}<mo>)</mo></mrow>").format(part.math))


def _operation(operation: str, parts: list[Typeset]) -> Typeset:
    first, last, sign = parts[0], parts[-1], _SIGNS.get(operation, operation)
    if operation == "/":
        text = f"{_within(first, _PRODUCT).text} / {_within(last, _POWER).text}"
        return Typeset(text, Markup("<mfrac>{}{}</mfrac>").format(first.math, last.math), _PRODUCT)
    if operation == "^":
        base = _within(first, _ATOM)
        text = f"{base.text}^{_within(last, _ATOM).text}"
        return Typeset(text, Markup("<msup>{}{}</msup>").format(base.math, last.math), _POWER)
    if operation == "sqrt":
        return Typeset(f"√({first.text})", Markup("<msqrt>{}</msqrt>").format(first.math), _POWER)
    if operation == "negate":
        inner = _within(first, _PRODUCT)
        return Typeset(f"−{inner.text}", Markup("<mrow><mo>−</mo>{}</mrow>").format(inner.math), _SUM)
    if operation in ("+", "-", "*", *COMPARISONS):
        binding = _PRODUCT if operation == "*" else _COMPARISON if operation in COMPARISONS else _SUM
        left, right = _within(first, binding), _within(last, max(binding, _PRODUCT if binding else _SUM))
        math = Markup("<mrow>{}<mo>{}</mo>{}</mrow>").format(left.math, sign, right.math)
        return Typeset(f"{left.text} {sign} {right.text}", math, binding)
    if operation.endswith(IN_DEGREES):
        angle = _within(first, _ATOM)
        parts = [Typeset(f"{angle.text}°", Markup("<mrow>{}<mtext>°</mtext></mrow>").format(angle.math))]
    name = {"log": "ln"}.get(operation, operation.removesuffix(IN_DEGREES))
    inside = Markup("<mo>,</mo>").join(part.math for part in parts)
    math = Markup("<mrow><mtext>{}</mtext><mrow><mo>(</mo>{}<mo>)</mo></mrow></mrow>").format(name, inside)
    return Typeset(f"{name}({', '.join(part.text for part in parts)})", math)
