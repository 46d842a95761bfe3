"""Plant models: the exact chance of holding each power, from one description of the plant.

>>> model = parse_model('''
... name: Two half-size pumps
... top: pumps
... components: {pump: {reliability: 0.9, capacity: 50}}
... blocks: {pumps: {parallel: [pump], copies: 2}}
... ''')
>>> [(band.up_to, round(band.reliability, 6)) for band in Plant(model).evaluate().bands]
[(100.0, 0.81), (50.0, 0.99)]
"""

from reliability_engine.systems._budget import TimeLimitError, time_limit
from reliability_engine.systems._components import TypeFigures
from reliability_engine.systems._draws import BandLimits, TypeShare
from reliability_engine.systems._errors import ModelError
from reliability_engine.systems._layout import Arrangement
from reliability_engine.systems._model import PlantModel
from reliability_engine.systems._plant import Plant
from reliability_engine.systems._readiness import Prospect, Readiness, Repair, chances_of_at_least, readiness
from reliability_engine.systems._reading import parse_model, read_model
from reliability_engine.systems._results import Band, BlockFigures, PlantResult
from reliability_engine.systems._state_events import with_states
from reliability_engine.systems._trees import CutSet, Importance, TreeNode, WeakestLinks

__all__ = [
    "Arrangement",
    "Band",
    "BandLimits",
    "BlockFigures",
    "CutSet",
    "Importance",
    "ModelError",
    "Plant",
    "PlantModel",
    "PlantResult",
    "Prospect",
    "Readiness",
    "Repair",
    "TimeLimitError",
    "TreeNode",
    "TypeFigures",
    "TypeShare",
    "WeakestLinks",
    "chances_of_at_least",
    "parse_model",
    "read_model",
    "readiness",
    "time_limit",
    "with_states",
]
