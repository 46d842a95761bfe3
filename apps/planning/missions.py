"""How long a mission may be."""

from dataclasses import dataclass

from apps.plants.assessment import PlantAnswer, longest_missions
from apps.plants.questions import PowerQuestion
from apps.presentation.forms import ChanceOption


class MissionLengthQuestion(PowerQuestion):
    reliability = ChanceOption("Chance wanted, %", "Of coming through the mission with no repair.", 0.9, least=0.01)


@dataclass(frozen=True)
class LongestMission:
    above: float
    up_to: float
    hours: float | None


@dataclass(frozen=True)
class LongestMissions:
    reliability: float
    bands: list[LongestMission]


def answer_missions(answer: PlantAnswer, reliability: float) -> LongestMissions:
    longest = zip(answer.assessment.bands, longest_missions(answer.case, reliability), strict=True)
    return LongestMissions(reliability, [LongestMission(band.above, band.up_to, hours) for band, hours in longest])
