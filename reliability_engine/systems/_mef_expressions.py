"""The Open-PSA expressions that give a basic event its probability."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from operator import mul, sub, truediv
from typing import Any

from reliability_engine.systems._model import Formula
from reliability_engine.systems._schema import NO_SPEC, ComponentSpec, WeibullSpec
from reliability_engine.systems._xml import Element


def _lognormal_mean(first: float, second: float, level: float | None = None) -> float:
    """It is given by its mean, error factor and level, or by mu and sigma."""
    return math.exp(first + second**2 / 2) if level is None else first


_ARITHMETIC: dict[str, Callable[..., float]] = {
    "add": lambda first, *rest: math.fsum((first, *rest)),
    "sub": lambda *values: reduce(sub, values),
    "mul": lambda *values: reduce(mul, values),
    "div": lambda *values: reduce(truediv, values),
    "neg": lambda value: -value,
    "pow": math.pow,
    "exp": math.exp,
}
_MEANS: dict[str, Callable[..., float]] = {
    "uniform-deviate": lambda low, high: (low + high) / 2,
    "normal-deviate": lambda mean, deviation: mean,
    "lognormal-deviate": _lognormal_mean,
    "gamma-deviate": lambda shape, scale: shape * scale,
    "beta-deviate": lambda alpha, beta: alpha / (alpha + beta),
}
_IN_TIME = {"exponential": 2, "GLM": 4, "Weibull": 4}
_UNITS = (None, "hours", "hours-1", "bool", "int", "float", "demands")
_MOST_STEPS = 60


@dataclass(frozen=True)
class _Time:
    """A multiple of the mission."""

    pace: float


Value = float | _Time | Formula


class Expressions:
    def __init__(self, find_parameter: Callable[[Element, str], tuple[Element, Element, str]]) -> None:
        """`find_parameter` gives, for a reference in a scope, the definition, its expression and its scope."""
        self._find, self._known = find_parameter, dict[Element, Value]()
        self.deviates: list[Element] = []

    def event(self, expression: Element, scope: str) -> tuple[ComponentSpec, Formula | None]:
        """As a life where it is one, so that the tree has an MTTF."""
        value = self._value(expression, scope, ())
        if not isinstance(value, Formula):
            return ComponentSpec.model_construct(probability=self.chance(expression, scope)), None
        if value.name == "exponential" and (not value.arguments[0] or 1e-30 <= value.arguments[0] * value.pace <= 1e6):
            return ComponentSpec.model_construct(rate=value.arguments[0] * value.pace), None
        if (
            value.name == "Weibull"
            and not value.arguments[2]
            and 0.1 <= value.arguments[1] <= 100
            and 1e-6 <= value.arguments[0] / value.pace <= 1e30
        ):
            return ComponentSpec.model_construct(
                weibull=WeibullSpec(shape=value.arguments[1], scale=value.arguments[0] / value.pace)
            ), None
        return NO_SPEC, value

    def formula(self, expression: Element, scope: str) -> Formula | None:
        return value if isinstance(value := self._value(expression, scope, ()), Formula) else None

    def chance(self, expression: Element, scope: str) -> float:
        value = self._value(expression, scope, ())
        if not isinstance(value, float) or not 0 <= value <= 1:
            found = f"{value:g}" if isinstance(value, float) else "one that depends on time in this way"
            raise expression.error(f"a probability from 0 to 1 is needed here, not {found}.")
        return value

    def parameter(self, definition: Element, expression: Element, scope: str, above: tuple[Element, ...] = ()) -> Value:
        if definition in above:
            raise definition.error(f"the parameter '{definition['name']}' is defined by itself.")
        if definition not in self._known:
            if (unit := definition.attributes.get("unit")) not in _UNITS:
                raise definition.error(f"the unit '{unit}' is not supported. Give times in hours and rates per hour.")
            self._known[definition] = self._value(expression, scope, (*above, definition))
        return self._known[definition]

    def _value(self, element: Element, scope: str, above: tuple[Element, ...]) -> Value:
        tag = element.tag
        if len(above) > _MOST_STEPS:
            raise element.error(f"an expression is nested more than {_MOST_STEPS} deep.")
        if element.text or (element.children and tag in ("parameter", "system-mission-time", "float", "int", "bool")):
            raise element.error(f"<{tag}> cannot hold that.")
        if element.attributes.get("unit") not in _UNITS:
            raise element.error(
                f"the unit '{element['unit']}' is not supported. Give times in hours and rates per hour."
            )
        if tag == "parameter":
            return self.parameter(*self._find(element, scope), above)
        if tag == "system-mission-time":
            return _Time(1.0)
        if tag in ("float", "int", "bool"):
            return _number(element)
        if tag not in (*_ARITHMETIC, *_MEANS, *_IN_TIME):
            raise element.error(f"the expression <{tag}> is not supported.")
        values: list[Any] = [self._value(child, scope, (*above, element)) for child in element.children]
        time = [at for at, value in enumerate(values) if isinstance(value, _Time)]
        allowed = (
            [[len(values) - 1]]
            if tag in _IN_TIME
            else [[at] for at in range(len(values) if tag == "mul" else tag == "div")]
        )
        if any(isinstance(value, Formula) for value in values) and not (tag == "mul" and len(values) == 2 and not time):
            raise element.error(f"<{tag}> of a probability that depends on time is not supported.")
        if time and time not in allowed:
            raise element.error(f"the mission time is not supported at this place in <{tag}>.")
        numbers = [value.pace if isinstance(value, _Time) else value for value in values]
        if tag in _IN_TIME:
            return _in_time(element, numbers, varies=bool(time))
        if formulas := [value for value in values if isinstance(value, Formula)]:
            return _scaled(element, formulas[0], values[1 - values.index(formulas[0])])
        self.deviates += [element] * (tag in _MEANS)
        try:
            result = float((_ARITHMETIC | _MEANS)[tag](*numbers))
        except TypeError:
            raise element.error(f"<{tag}> has the wrong number of arguments.") from None
        except (ArithmeticError, ValueError):
            result = math.nan
        if not math.isfinite(result):
            raise element.error(f"<{tag}> has no finite value.")
        return _Time(result) if time else result


def _number(element: Element) -> float:
    text = element["value"]
    try:
        value = {"true": 1.0, "false": 0.0}[text] if element.tag == "bool" else float(text)
    except (KeyError, ValueError):
        value = math.nan
    if not math.isfinite(value) or "_" in text:
        raise element.error(f"'{text}' is not a number such as 0.25 or 3e-5.")
    return value


def _scaled(element: Element, formula: Formula, factor: Any) -> Formula:
    if not (isinstance(factor, float) and 0 <= factor <= 1):
        raise element.error("a probability that depends on time can be multiplied only by a number from 0 to 1.")
    return Formula(
        f"{formula.name.removesuffix(' scaled')} scaled", formula.arguments, formula.pace, formula.factor * factor
    )


def _in_time(element: Element, numbers: list[float], *, varies: bool) -> Value:
    if len(numbers) != _IN_TIME[element.tag]:
        raise element.error(f"<{element.tag}> takes {_IN_TIME[element.tag]} arguments, not {len(numbers)}.")
    wrong = {"GLM": numbers[0] > 1, "Weibull": not (numbers[0] and numbers[1])}.get(element.tag)
    if wrong or not all(0 <= number <= 1e100 for number in numbers):
        raise element.error(f"an argument of <{element.tag}> is out of its range.")
    formula = Formula(element.tag, tuple(numbers[:-1]), numbers[-1])
    return formula if varies and formula.pace else float(formula.failed(1.0))
