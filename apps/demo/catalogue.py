"""The simulated ships' equipment. Every figure here is invented."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from apps.fleet.models import Basis

SIGNIFICANT_SHARE = 0.6
"""The hazards below are of significant failures. Lesser ones follow the same curve, and make up the rest."""
EARLY_HOURS = 1200.0
WEAR_SHAPE = 4.0

Hours = NDArray[np.float64]


@dataclass(frozen=True)
class SimulatedType:
    """A bathtub hazard: early failures that die away, a constant rate, and wear that an overhaul resets."""

    name: str
    tag: str
    fitted: int
    basis: Basis
    per_million: float
    """The constant rate."""
    early_failures: float
    """Expected of each new unit, on top of the constant rate."""
    wear_hours: float
    """The age by which wear has caused one failure, on average."""
    mttr: float
    parts: tuple[str, ...]
    overhaul_hours: float = np.inf
    replacement_hours: float = np.inf
    duty: float = 0.0
    """For a metered unit: hours run for each hour steamed."""

    @property
    def code(self) -> str:
        # The prefix keeps a simulation's types, and their bases, apart from a real fleet's.
        return "sim-" + self.name.lower().replace(" ", "-")

    def expected_early(self, age: float) -> float:
        return float(-self.early_failures * np.expm1(-age / EARLY_HOURS))

    def expected_wear(self, hours_since_overhaul: Hours) -> Hours:
        return (hours_since_overhaul / self.wear_hours) ** WEAR_SHAPE


_PUMP = ("Mechanical seal", "Impeller", "Bearing", "Coupling", "Motor winding")
_ENGINE = ("Injector", "Exhaust valve", "Cylinder liner", "Governor", "Fuel pump")
_STEAMING, _RUNNING, _CALENDAR = Basis.STEAMING, Basis.RUNNING, Basis.CALENDAR

CATALOGUE = (
    SimulatedType("Main engine", "ME", 2, _STEAMING, 90, 0.5, 15_000, 14, _ENGINE, overhaul_hours=16_000),
    SimulatedType("Turbocharger", "TC", 2, _STEAMING, 35, 0.2, 19_000, 10, ("Bearing", "Nozzle ring"), 12_000),
    SimulatedType("Gearbox", "GB", 2, _STEAMING, 12, 0.1, 60_000, 30, ("Clutch", "Thrust bearing", "Oil cooler")),
    SimulatedType("Shaft seal", "SS", 2, _STEAMING, 10, 0.1, 24_000, 18, ("Face seal",), replacement_hours=20_000),
    SimulatedType("Sea water pump", "SWP", 3, _STEAMING, 110, 0.9, 11_500, 5, _PUMP, replacement_hours=16_000),
    SimulatedType("Lube oil pump", "LOP", 2, _STEAMING, 45, 0.3, 40_000, 4, _PUMP),
    SimulatedType("Fuel booster pump", "FBP", 2, _STEAMING, 60, 0.3, 34_000, 3, _PUMP),
    SimulatedType("Diesel generator", "DG", 3, _RUNNING, 140, 0.6, 11_000, 8, _ENGINE, 12_000, duty=1.1),
    SimulatedType("Steering pump", "STP", 2, _STEAMING, 25, 0.15, 50_000, 4, _PUMP),
    SimulatedType("Fire pump", "FP", 4, _RUNNING, 100, 0.8, 12_500, 6, _PUMP, replacement_hours=16_000, duty=0.7),
    SimulatedType(
        "Air compressor", "AC", 2, _RUNNING, 170, 0.4, 7_500, 5, ("Valve plate", "Piston ring"), 8_000, duty=0.5
    ),
    SimulatedType("Fuel purifier", "PUR", 2, _STEAMING, 190, 0.4, 9_000, 4, ("Bowl seal", "Friction pad"), 8_000),
    SimulatedType("Chilled water plant", "CWP", 2, _CALENDAR, 40, 0.4, 75_000, 7, ("Compressor", "Expansion valve")),
    SimulatedType("Switchboard", "SWB", 2, _CALENDAR, 4, 0.1, 200_000, 5, ("Breaker", "Busbar joint")),
    SimulatedType("Ventilation fan", "FAN", 8, _CALENDAR, 9, 0.1, 110_000, 3, ("Bearing", "Belt", "Motor winding")),
)

SYSTEMS = {
    **dict.fromkeys(("ME", "TC", "GB", "SS", "SWP", "LOP", "FBP", "PUR"), "propulsion"),
    **dict.fromkeys(("DG", "SWB"), "electric-power"),
    "STP": "steering",
    "FP": "damage-control",
}
"""By tag."""

PLANT = """\
name: Twin-shaft diesel propulsion, {name}
source: Simulated by FleetRel. No real ship stands behind it.
class: {code}
hours: 336  # a fortnight's patrol
top: propulsion
components:
  main-engine: {{type: sim-main-engine}}
  turbocharger: {{type: sim-turbocharger}}
  gearbox: {{type: sim-gearbox}}
  shaft-seal: {{type: sim-shaft-seal}}
  sea-water-pump: {{type: sim-sea-water-pump, capacity: 40}}
  lube-oil-pump: {{type: sim-lube-oil-pump, duty: 2}}  # both pumps' hours count, and one runs
  fuel-booster-pump: {{type: sim-fuel-booster-pump}}
  diesel-generator: {{type: sim-diesel-generator}}
blocks:
  propulsion: {{series: [shafts, cooling, lubrication, fuel, electric-power]}}
  shafts: {{parallel: [shaft-line], copies: [port, starboard]}}
  shaft-line: {{capacity: 50, series: [main-engine, turbocharger, gearbox, shaft-seal]}}
  cooling: {{parallel: [sea-water-pump], copies: 3}}
  lubrication: {{standby: [lube-oil-pump], copies: 2, switch: 0.98}}
  fuel: {{parallel: [fuel-booster-pump], copies: 2}}
  electric-power: {{at_least: 2, of: [diesel-generator], copies: 3}}
tags:
""" + "".join(
    f"  {name}.{copy}: {tag}-{number}\n"
    for names, copies in (
        ({"main-engine": "ME", "turbocharger": "TC", "gearbox": "GB", "shaft-seal": "SS"}, ("port", "starboard")),
        ({"lube-oil-pump": "LOP", "fuel-booster-pump": "FBP"}, "12"),
        ({"sea-water-pump": "SWP", "diesel-generator": "DG"}, "123"),
    )
    for name, tag in names.items()
    for number, copy in enumerate(copies, 1)
)
TYPES_IN_PLANT = 8
"""The plant needs the first this many types of the catalogue."""
