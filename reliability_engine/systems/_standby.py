"""Cold standby: the sum of the members' lives, with a change-over that may fail between each two.

The textbook formula for unlike rates divides by their differences, and so fails for equal or nearly equal ones. Both
methods here add only positive terms, which also keeps the digits of a small chance.
"""

import math
from collections.abc import Sequence

import numpy as np

from reliability_engine._arrays import Flags, Floats
from reliability_engine.systems._budget import check_time
from reliability_engine.systems._diagram import FAILED, FLOW, WORKS
from reliability_engine.systems._lives import FINAL_HAZARD, FixedChance, Life, span
from reliability_engine.systems._panels import NotConvergedError, fit_panels, panel_edges

# Chances keep their relative accuracy down to this size, and are accurate to within it below.
_NEGLIGIBLE = 1e-50
# Each halving of the step about doubles the correct digits, so a change this small leaves an error far smaller.
_QUADRATURE_TOLERANCE = 1e-8
_MAX_HALVINGS = 13
_POINTS_AT_ONCE = 20_000
_MAX_STAGES = 100
_TABLE_TOLERANCE = 1e-10


def standby_life(members: Sequence[Life], switch: float) -> Life:
    """The life of members that take over from one another, in order."""
    if any(math.isnan(member.lasts) for member in members):
        return FixedChance(math.nan, math.nan)
    first, rest = members[0], members[1:]
    if not rest or switch == 0 or first.onset == math.inf:
        return first
    stages = [member.stages for member in members if member.stages]
    if len(stages) == len(members) and sum(map(len, stages)) <= _MAX_STAGES:
        return _ExponentialStages(stages, switch)
    return _Succession(_quick(first), _quick(standby_life(rest, switch)), switch)


def _quick(life: Life) -> Life:
    return _Table(life) if life.costly else life


class _ExponentialStages(Life):
    """A Markov chain with a state for each stage of each member and one for the end, solved by its matrix exponential.

    Uniformisation gives a short step as a series of non-negative terms, and squaring carries it to the full time. The
    diagonal is set exactly after each squaring (Al-Mohy and Higham 2009), so rates far apart lose no digits.
    """

    costly = True

    def __init__(self, members: Sequence[Sequence[float]], switch: float) -> None:
        rates = [rate for stages in members for rate in stages]
        carries_on = np.array([chance for stages in members for chance in (*[1.0] * (len(stages) - 1), switch)])
        carries_on[-1] = 0
        count = len(rates)
        self._fastest = max(rates)
        self._rates = np.array([*rates, 0.0])
        self._to_end = self._rates * np.append(1 - carries_on, 0)
        jumps = np.diag(self._fastest - self._rates)
        jumps[range(count), range(1, count + 1)] = carries_on * rates
        jumps[:, count] += self._to_end
        powers = [np.eye(count + 1)]
        for order in range(1, count + 20):
            powers.append(powers[-1] @ jumps / (self._fastest * order))
        self._series = np.array(powers).reshape(len(powers), -1)
        self.onset = -math.log(self._fastest)
        self.horizon = math.log((FINAL_HAZARD + 4 * count) / min(rate for rate in rates if rate))
        self.lasts = float(0 in rates)

    def at(self, log_hours: Floats) -> Floats:
        hours = np.exp(np.minimum(log_hours, self.horizon + 1))
        squarings = math.ceil(math.log2(max(self._fastest * hours.max(initial=0), 1)))
        step = hours / 2.0**squarings
        mean_jumps = self._fastest * step
        weights = np.exp(-mean_jumps)[:, None] * np.vander(mean_jumps, len(self._series), increasing=True)
        size = len(self._rates)
        transitions = (weights @ self._series).reshape(-1, size, size)
        exponents = -np.outer(step, self._rates)
        for _ in range(squarings):
            check_time()
            transitions, exponents = transitions @ transitions, 2 * exponents
            transitions.reshape(-1, size * size)[:, :: size + 1] = np.exp(exponents)
        states = transitions[:, 0]
        return np.array([states[:, :-1].sum(axis=1), states[:, -1], hours * (states @ self._to_end)])


class _Succession(Life):
    """One life followed by another, by tanh-sinh quadrature over the moment u of the change-over.

    R(t) = R₁(t) + switch·∫f₁(u)R₂(t − u)du, and F(t) = (1 − switch)·F₁(t) + switch·∫f₁(u)F₂(t − u)du.
    """

    costly = True

    def __init__(self, first: Life, second: Life, switch: float) -> None:
        self._first, self._second, self._switch = first, second, switch
        self.onset, self.power, _ = span([first, second])
        self.horizon = float(np.logaddexp(first.horizon, second.horizon))
        self.lasts = max(first.lasts, second.lasts)

    def at(self, log_hours: Floats) -> Floats:
        log_hours = np.minimum(log_hours, self.horizon + 1)
        first, second_failed = self._first.at(log_hours), self._second.at(log_hours)[FAILED]
        without_change_over = first * np.array([[1], [1 - self._switch], [1 - self._switch]])
        # The nodes reach close enough to both ends of (0, t) to leave out less than exp(−36) of either life.
        reach = math.asinh((36 / self.power + log_hours.max(initial=self.onset) - self.onset) / math.pi)
        count = 16
        integrals = self._sums(log_hours, np.linspace(-reach, reach, 2 * count + 1)) * reach / count
        unsettled = np.arange(len(log_hours))
        for _ in range(_MAX_HALVINGS):
            midpoints = (np.arange(-count, count) + 0.5) * reach / count
            count *= 2
            before = integrals[:, unsettled]
            integrals[:, unsettled] = after = before / 2 + self._sums(log_hours[unsettled], midpoints) * reach / count
            # The last two integrals are known, which shows up a narrow peak that both sets of nodes have missed.
            expected = np.vstack([before[: FLOW + 1], first[FAILED, unsettled], second_failed[unsettled]])
            size = np.abs(expected)
            size[: FLOW + 1] += _error_scale(without_change_over[:, unsettled] + self._switch * after[: FLOW + 1])
            unsettled = unsettled[(np.abs(after - expected) > _QUADRATURE_TOLERANCE * size + _NEGLIGIBLE).any(axis=0)]
            if not len(unsettled):
                return without_change_over + self._switch * integrals[: FLOW + 1]
        raise NotConvergedError

    def _sums(self, log_hours: Floats, nodes: Floats) -> Floats:
        """The sums over nodes τ, where u ÷ t = 1 ÷ (1 + exp(−π·sinh τ)), of five integrands."""
        odds, weight = np.pi * np.sinh(nodes), np.pi * np.cosh(nodes)
        log_share, log_rest = -np.logaddexp(0, -odds), -np.logaddexp(0, odds)
        share, rest = weight * np.exp(log_share), weight * np.exp(log_rest)
        sums = np.empty((5, len(log_hours)))
        step = max(1, _POINTS_AT_ONCE // len(nodes))
        for start in range(0, len(log_hours), step):
            check_time()
            times = log_hours[start : start + step, None]
            ends = self._first.at((times + log_share).ravel())[FLOW].reshape(-1, len(nodes))
            second = self._second.at((times + log_rest).ravel()).reshape(3, -1, len(nodes))
            sums[:, start : start + step] = [
                (ends * second[WORKS]) @ rest,
                (ends * second[FAILED]) @ rest,
                (ends * second[FLOW]) @ weight,
                ends @ rest,
                second[FLOW] @ share,
            ]
        return sums


def _error_scale(chances: Floats) -> Floats:
    """What each row's error is judged against. A flow far below WORKS·FAILED moves neither, and needs no digits."""
    scale = np.abs(chances)
    scale[FLOW] += scale[WORKS] * scale[FAILED]
    return scale


class _Table(Life):
    """A life interpolated in logarithms, so that each further member of a standby adds the same cost."""

    _FLOOR = _NEGLIGIBLE * 1e-20

    def __init__(self, life: Life) -> None:
        self.onset, self.power, self.horizon = span([life])
        self.lasts = life.lasts

        def converged(logs: Floats, errors: Floats) -> Flags:
            return errors <= _TABLE_TOLERANCE + 1e-3 * _NEGLIGIBLE / np.exp(logs.max(axis=2))

        edges = panel_edges(life.onset + math.log(self._FLOOR) / life.power, life.onset, life.horizon)
        self._panels = fit_panels(lambda log: np.log(_error_scale(life.at(log)) + self._FLOOR), edges, converged)

    def at(self, log_hours: Floats) -> Floats:
        chances = np.maximum(np.exp(self._panels.at(log_hours)) - self._FLOOR, 0)
        chances[FLOW] -= chances[WORKS] * chances[FAILED]
        return chances
