"""What a component's description and its type's figures say of its life, and of its time up and down."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from reliability_engine._arrays import Floats
from reliability_engine._names import did_you_mean
from reliability_engine.systems._errors import ModelError
from reliability_engine.systems._lives import ChanceInTime, EndlessLife, FixedChance, Life, WeibullLife
from reliability_engine.systems._model import Component, PlantModel, items_within

_UNKNOWN = (math.nan, math.nan, math.nan)


@dataclass(frozen=True)
class TypeFigures:
    """What a plant needs to know of an equipment type: failures per hour, and mean hours to repair."""

    rate: float
    mttr: float | None = None
    failures: int | None = None
    unit_hours: float | None = None
    """With `failures`, the evidence behind the rate. Without them the rate is taken as certain."""

    def __post_init__(self) -> None:
        if not all(0 <= (value or 0) < math.inf for value in (self.rate, self.mttr, self.failures, self.unit_hours)):
            raise ValueError("a type's rate, mttr, failures and unit_hours must be finite numbers, 0 or more")


class Components:
    def __init__(self, components: list[Component], types: Mapping[str, TypeFigures]) -> None:
        self.types = types
        self._lives: dict[tuple[float, float], Life] = {}
        missing = {it.spec.type: it for it in reversed(components) if it.spec.type and it.spec.type not in types}
        if missing:
            raise ModelError(
                *(
                    (
                        f"{it.place}: there is no data for type '{name}', which '{it.name}' "
                        f"needs.{did_you_mean(name, types)}"
                    )
                    for name, it in reversed(missing.items())
                )
            )
        self.any_repaired = any(self.mttr(it) is not None or it.spec.availability is not None for it in components)

    def weibull(self, component: Component) -> tuple[float, float] | None:
        """Shape and scale in mission hours, or `None` for a fixed chance. The scale is infinite if it never fails."""
        spec = component.spec
        if spec.weibull or spec.mttf:
            shape, scale = (spec.weibull.shape, spec.weibull.scale) if spec.weibull else (1.0, spec.mttf or 0.0)
        elif (rate := self.types[spec.type].rate if spec.type else spec.rate) is not None:
            shape, scale = 1.0, 1 / rate if rate else math.inf
        else:
            return None
        pace = spec.duty * component.share ** (1 / shape)
        return shape, scale / pace if pace else math.inf

    def life(self, component: Component) -> Life:
        spec = component.spec
        if component.formula:
            return ChanceInTime(component.formula.failed, component.share)
        if (weibull := self.weibull(component)) is None:
            return FixedChance(*_shared(spec.reliability, spec.probability, component.share))
        if weibull not in self._lives:
            self._lives[weibull] = EndlessLife() if weibull[1] == math.inf else WeibullLife(*weibull)
        return self._lives[weibull]

    def mttr(self, component: Component) -> float | None:
        spec = component.spec
        return self.types[spec.type].mttr if spec.mttr is None and spec.type else spec.mttr

    def steady(self, component: Component) -> Floats:
        """The long-run shares of time up and down, and failures an hour."""
        return np.array(self._steady(component))

    def lacks_repair_time(self, component: Component) -> bool:
        return math.isnan(self._steady(component)[0])

    def _steady(self, component: Component) -> tuple[float, float, float]:
        mttr = self.mttr(component)
        if (weibull := self.weibull(replace(component, share=1.0))) is None:
            spec = component.spec
            up, down = _shared(spec.availability, None, component.share)
            if spec.availability is not None and spec.probability is not None:  # a state's, with all its digits
                down = spec.probability
            return up, down, down / mttr if mttr else 0 if down == 0 else math.nan
        # A common cause takes its share of the long-run failures, which is not that of a Weibull's hazard.
        mean_life = weibull[1] * math.gamma(1 + 1 / weibull[0]) / component.share if component.share else math.inf
        if mean_life == math.inf:
            return 1.0, 0.0, 0.0
        return (
            _UNKNOWN
            if mttr is None
            else (mean_life / (mean_life + mttr), mttr / (mean_life + mttr), 1 / (mean_life + mttr))
        )


def _shared(works: float | None, failed: float | None, share: float) -> tuple[float, float]:
    """The chances of working and of having failed, from either, where only a share of the failures are this one's."""
    if works is None:
        return (math.nan, math.nan) if failed is None else (1 - share * failed, share * failed)
    return works + (1 - share) * (1 - works), share * (1 - works)


def without_repair_times(model: PlantModel, types: Mapping[str, TypeFigures]) -> list[str]:
    """The components whose share of time down is unknown."""
    items = [item for item in items_within(model._top) if isinstance(item, Component)]
    figures = Components(items, types)
    return [item.name for item in items if not item.of_a_group and figures.lacks_repair_time(item)]
