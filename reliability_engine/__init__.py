"""FleetRel's mathematics, free of Django and usable from a notebook.

`reliability_engine.life` estimates failure rates from service records, and `reliability_engine.systems` evaluates
plant models. Times are in hours and rates are per hour. What each of the two packages exports is public; their
underscored modules are not.
"""
