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

from reliability_engine.systems._errors import ModelError
from reliability_engine.systems._layout import Arrangement
from reliability_engine.systems._model import PlantModel
from reliability_engine.systems._plant import Band, Plant, PlantResult, TypeFigures
from reliability_engine.systems._reading import decode_model, parse_model, read_model

__all__ = [
    "Arrangement",
    "Band",
    "ModelError",
    "Plant",
    "PlantModel",
    "PlantResult",
    "TypeFigures",
    "decode_model",
    "parse_model",
    "read_model",
]
