"""The options of a question about a plant."""

from apps.presentation.forms import HoursOption, QueryForm


class MissionQuestion(QueryForm):
    hours = HoursOption("Mission, h", "The mission's length. The default is the model's own, or else 8760.")
