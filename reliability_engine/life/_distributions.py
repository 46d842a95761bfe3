"""Distributions of life. A parameter may be an array, and is then broadcast against the times."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaincc, gammaln, log_ndtr, ndtri

from reliability_engine._arrays import Floats

# Far limits overflow to infinity, which is their meaning.
quietly = np.errstate(all="ignore")


class Life(ABC):
    @abstractmethod
    def log_survival(self, hours: ArrayLike) -> Floats: ...

    @abstractmethod
    def life(self, reliability: ArrayLike) -> Floats:
        """The age that this share of new units reaches. B10 is `life(0.9)`."""

    @abstractmethod
    def remaining_life(self, age: ArrayLike = 0) -> Floats:
        """The mean further life of a unit that has reached an age."""

    @quietly
    def reliability(self, hours: ArrayLike, age: ArrayLike = 0) -> Floats:
        """R(age + hours) ÷ R(age)."""
        return np.exp(np.nan_to_num(self.log_survival(np.add(age, hours)) - self.log_survival(age), nan=-np.inf))

    @quietly
    def design_life_factor(self, reliability: ArrayLike) -> Floats:
        """The life at a reliability over the median life (Lipson 1963)."""
        return self.life(reliability) / self.life(0.5)


@dataclass(frozen=True)
class Exponential(Life):
    """R(t) = exp(−rate·t)."""

    rate: Any

    def log_survival(self, hours: ArrayLike) -> Floats:
        return -np.multiply(self.rate, hours)

    @quietly
    def life(self, reliability: ArrayLike) -> Floats:
        return -np.log(reliability) / self.rate

    @quietly
    def remaining_life(self, age: ArrayLike = 0) -> Floats:
        return np.ones_like(age, dtype=np.float64) / self.rate

    def design_life_factor(self, reliability: ArrayLike) -> Floats:
        return np.log(reliability) / np.log(0.5) * np.ones_like(self.rate)


@dataclass(frozen=True)
class Weibull(Life):
    """R(t) = exp(−(t ÷ scale)^shape)."""

    shape: Any
    scale: Any

    @quietly
    def log_survival(self, hours: ArrayLike) -> Floats:
        return -(np.divide(hours, self.scale) ** self.shape)

    @quietly
    def life(self, reliability: ArrayLike) -> Floats:
        return self.scale * (-np.log(reliability)) ** np.divide(1, self.shape)

    @quietly
    def remaining_life(self, age: ArrayLike = 0) -> Floats:
        """scale·s·eˣ·Γ(s, x), for s = 1 ÷ shape and x = −ln R(age); past x = 500, by its asymptotic series."""
        x, s = -self.log_survival(age), np.divide(1, self.shape)
        near = self.scale * np.exp(x + gammaln(s + 1) + np.log(gammaincc(s, x)))
        far = np.multiply(age, s) / x * (1 + (s - 1) / x * (1 + (s - 2) / x * (1 + (s - 3) / x)))
        return np.where(x < 500, near, far)

    @quietly
    def design_life_factor(self, reliability: ArrayLike) -> Floats:
        return (np.log(reliability) / np.log(0.5)) ** np.divide(1, self.shape)


@dataclass(frozen=True)
class Lognormal(Life):
    """ln t is normal, with mean `mu` and deviation `sigma`."""

    mu: Any
    sigma: Any

    @quietly
    def log_survival(self, hours: ArrayLike) -> Floats:
        return log_ndtr((self.mu - np.log(hours)) / self.sigma)

    @quietly
    def life(self, reliability: ArrayLike) -> Floats:
        return np.exp(self.mu - self.sigma * ndtri(reliability))

    @quietly
    def remaining_life(self, age: ArrayLike = 0) -> Floats:
        z = (self.mu - np.log(age)) / self.sigma
        return np.maximum(np.exp(self.mu + self.sigma**2 / 2 + log_ndtr(z + self.sigma) - log_ndtr(z)) - age, 0)

    @quietly
    def design_life_factor(self, reliability: ArrayLike) -> Floats:
        return np.exp(-self.sigma * ndtri(reliability))


@dataclass(frozen=True)
class Normal(Life):
    """With mean `mu` and deviation `sigma`. A life that it puts below 0 is given as 0."""

    mu: Any
    sigma: Any

    def log_survival(self, hours: ArrayLike) -> Floats:
        return log_ndtr(np.subtract(self.mu, hours) / self.sigma)

    def life(self, reliability: ArrayLike) -> Floats:
        return np.maximum(self.mu - self.sigma * ndtri(reliability), 0)

    @quietly
    def remaining_life(self, age: ArrayLike = 0) -> Floats:
        z = np.subtract(age, self.mu) / self.sigma
        return self.sigma * np.where(z < 1000, normal_hazard(z) - z, 1 / z)


def normal_hazard(z: Floats) -> Floats:
    return np.exp(-(z**2) / 2 - np.log(2 * np.pi) / 2 - log_ndtr(-z))
