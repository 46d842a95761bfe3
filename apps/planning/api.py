"""Routes for the decisions, and for state models, predictions and notes on failure modes."""

from typing import Any

from django.urls import path
from drf_spectacular.utils import extend_schema, inline_serializer
from rest_framework import parsers, serializers
from rest_framework.generics import get_object_or_404
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.accounts.api import FleetWidePermission, FleetWideReaders
from apps.analyses.api import analysis_routes
from apps.fleet.api import RecordRoutes
from apps.fleet.filters import CodeFilter, RecordFilters
from apps.fleet.models import to_code
from apps.planning import (
    costs,
    missions,
    modes,
    overhauls,
    predictions,
    redundancy,
    repair_crews,
    replacement,
    spares,
    states,
)
from apps.planning.state_logs import LogUpload, SeenStates, report_seen
from apps.plants.api import COMPUTED, ModelRoutes, computed, question_route
from apps.plants.bodies import BandBody, OfAPlant, PlantBody
from apps.plants.kinds import Definition, PlantKind, PredictionKind, StateModelKind
from apps.plants.questions import BoardQuestion
from apps.plants.results import answer_plant
from apps.presentation.api import checked_query, query_parameters
from apps.presentation.bodies import body_of
from apps.presentation.forms import QueryForm
from reliability_engine.states import parse_states, write_states
from reliability_engine.systems import ModelError

_REPORT = body_of(states.StateReport)


def _report(request: Request, definition: str) -> Response:
    asked = checked_query(request, states.StatesQuestion).cleaned_data
    return Response(_REPORT(states.report_states(definition, "definition", asked["hours"], asked["confidence"])).data)


class StateModelRoutes(ModelRoutes):
    """Semi-Markov and Markov models."""

    serializer_class = StateModelKind
    filterset_class = RecordFilters

    @question_route("probabilities", states.StatesQuestion, _REPORT)
    def probabilities(self, request: Request, slug: str) -> Response:
        """Limit probabilities, availability, expected capacity, and the mean time to the first down state."""
        return _report(request, self.get_object().definition)


class PredictionRoutes(RecordRoutes):
    """Rates predicted from parts lists. A plant uses the mean for a type that has no exposure."""

    serializer_class = PredictionKind
    permission_classes = [FleetWidePermission]
    filterset_class = RecordFilters
    lookup_field, lookup_url_kwarg = "code", "type"
    lookup_value_regex = "[^/]+"

    @question_route("comparison", predictions.PredictionQuestion, body_of(predictions.PredictedRate))
    def comparison(self, request: Request, type: str) -> Response:
        """A prediction, stored or not, beside each class's observed rate, and both moved to another environment."""
        found = predictions.answer_prediction(to_code(type), checked_query(request, predictions.PredictionQuestion))
        return Response(body_of(predictions.PredictedRate)(found).data)


class _NoteFilters(RecordFilters):
    class_ = CodeFilter("ship_class__code", label="Class")
    type = CodeFilter("equipment_type__code", label="Type")


class ModeNoteRoutes(RecordRoutes):
    """Effects and corrective actions in the failure-mode worksheets."""

    serializer_class = modes.ModeNoteKind
    permission_classes = [FleetWidePermission]
    filterset_class = _NoteFilters


class StatesRoute(APIView):
    permission_classes = [FleetWideReaders]
    parser_classes = [parsers.JSONParser, parsers.MultiPartParser, parsers.FormParser]

    @extend_schema(
        tags=["planning"],
        parameters=query_parameters(states.StatesQuestion),
        request=inline_serializer(
            "StatesUpload",
            dict[str, Any](definition=Definition(required=False), file=serializers.FileField(required=False))
            | {name: serializers.CharField(required=False) for name in LogUpload.base_fields if name != "file"},
        ),
        responses={200: _REPORT} | COMPUTED,
    )
    @computed
    def post(self, request: Request) -> Response:
        """What `fleetrel states` gives for a model's `definition`, or a log's `file` or `text`. Nothing is stored.

        A log's last stay is taken as unfinished: its hours count, but it has not ended.
        """
        given = request.data if isinstance(request.data, dict) else {}
        if "definition" not in given:
            if not (upload := LogUpload(given, request.FILES)).is_valid():
                raise serializers.ValidationError({name: list(map(str, own)) for name, own in upload.errors.items()})
            return _report(request, write_states(upload.table))
        try:
            parse_states(
                definition := Definition(trim_whitespace=False).run_validation(given["definition"]), "definition"
            )
        except serializers.ValidationError as error:
            raise serializers.ValidationError({"definition": error.detail}) from None
        except ModelError as error:
            raise serializers.ValidationError({"definition": list(error.problems)}) from None
        return _report(request, definition)


def _for_every_band(form: type[QueryForm]) -> type[QueryForm]:
    """Without the mission and the power, which only the page around the answer uses."""
    return type(form.__name__, (form,), {"hours": None, "power": None})


def _of_a_plant(name: str, form: type[QueryForm], find: Any, body: Any, about: str) -> Any:
    class Route(APIView):
        @extend_schema(
            tags=["planning"],
            description=about,
            parameters=query_parameters(form),
            responses={200: body} | COMPUTED,
        )
        @computed
        def get(self, request: Request, slug: str) -> Response:
            plant = get_object_or_404(PlantKind.stored(), slug=slug)
            question = checked_query(request, form, **{"plant": plant} if "hull" in form.base_fields else {})
            asked = question.cleaned_data
            answer = answer_plant(plant, asked.get("hours"), block=asked["block"])
            found = find(answer, question)
            question.refuse_unused()
            return Response(body(OfAPlant(answer, answer.band(asked.get("power")).up_to, found)).data)

    return path(f"plant-models/<str:slug>/{name}/", Route.as_view())


routes = [
    *analysis_routes(
        "replacement",
        replacement.ReplacementQuestion,
        replacement.answer_replacement,
        replacement.ReplacementAdvice,
        "The best interval by age and at fixed intervals, their saving, and the interval that gives an MTBF.",
    ),
    *analysis_routes(
        "overhauls",
        overhauls.OverhaulsQuestion,
        overhauls.answer_overhauls,
        overhauls.OverhaulAdvice,
        "Availability with minor and major overhauls.",
    ),
    *analysis_routes(
        "failure-modes", modes.ModesQuestion, modes.answer_modes, modes.Worksheet, "The worksheet, by criticality."
    ),
    *analysis_routes(
        "repair-crews",
        repair_crews.GroupQuestion,
        repair_crews.answer_group,
        repair_crews.Group,
        "A k-of-n group with few repair crews.",
    ),
    *analysis_routes(
        "costs",
        costs.CostsQuestion,
        costs.answer_costs,
        costs.Costs,
        "The owner's cost of 1,000 hours: of a class's types, or of one type's makers.",
        of_a_class=True,
    ),
    *analysis_routes(
        "spares",
        spares.SparesQuestion,
        spares.answer_spares,
        spares.SparesAdvice,
        "Spares for a mission, and the cheapest list that reaches a target.",
        of_a_class=True,
    )[1:],
    _of_a_plant(
        "redundancy",
        redundancy.RedundancyQuestion,
        redundancy.answer_redundancy,
        body_of(redundancy.RedundancyAdvice, BandBody, "result"),
        "The best additions within a budget, and the cheapest that reach a target.",
    ),
    _of_a_plant(
        "mission-length",
        _for_every_band(missions.MissionLengthQuestion),
        lambda answer, question: missions.answer_missions(answer, question.cleaned_data["reliability"]),
        body_of(missions.LongestMissions, PlantBody, "result"),
        "The longest mission with a given chance of holding each power.",
    ),
    _of_a_plant(
        "states-seen",
        _for_every_band(BoardQuestion),
        lambda answer, question: report_seen(answer, question.cleaned_data["hull"]),
        body_of(SeenStates, PlantBody, "result"),
        "A state model estimated from the ships' outages, run through this plant.",
    ),
    path("states/", StatesRoute.as_view()),
]
