"""FleetRel's mathematics, free of Django and usable from a notebook.

`life` is for failure data, `systems` for plants, `states` for state models and `planning` for decisions.
Times are in hours and rates are per hour. What those four export is public; their underscored modules are not.
"""
