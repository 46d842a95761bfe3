"""Routes for plant models and their results."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from typing import Any

from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiResponse, extend_schema
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.api import FleetWidePermission
from apps.audit.trail import Author
from apps.fleet.api import RecordRoutes, refusals, revision_sent
from apps.fleet.filters import CodeFilter, RecordFilters
from apps.plants import assessment, questions
from apps.plants.assessment import PlantAnswer
from apps.plants.bodies import BandBody, OfAPlant, PlantBody, ReliabilitySerializer, TreeSerializer
from apps.plants.costly import StillComputingError
from apps.plants.downloads import tree_download
from apps.plants.kinds import PlantKind
from apps.plants.models import StoredPlant
from apps.plants.results import answer_plant
from apps.plants.ships import Board, ShipReadiness, fleet_board, ship_readiness
from apps.plants.storing import Version, save_plant, versions_of
from apps.presentation.api import checked_query, query_parameters
from apps.presentation.bodies import body_of
from apps.presentation.forms import InputError, QueryForm
from reliability_engine.systems import BlockFigures, ModelError, WeakestLinks
from reliability_engine.systems._errors import UnknownNameError

_OPTIONS = {"block": "block", "gate": "gate", "component": "out"}

COMPUTED = {
    202: OpenApiResponse(OpenApiTypes.OBJECT, "It takes a while, so a worker is computing it. Ask again."),
    409: OpenApiResponse(OpenApiTypes.OBJECT, "It cannot be computed, as when a type that it needs has no exposure."),
}


@dataclass(frozen=True)
class Blocks:
    blocks: tuple[BlockFigures, ...]


class _ReadinessQuestion(questions.ReadinessQuestion):
    power = None  # type: ignore[assignment]


class PlantFilters(RecordFilters):
    class_ = CodeFilter("ship_class__code", label="Class")


def computed(route: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(route)
    def answered(*positional: Any, **named: Any) -> Any:
        try:
            return route(*positional, **named)
        except StillComputingError as error:
            return Response({"detail": f"{error} Ask again."}, status.HTTP_202_ACCEPTED, headers={"Retry-After": "2"})
        except InputError as error:
            raise serializers.ValidationError(error.form.problems()) from None
        except UnknownNameError as error:
            raise serializers.ValidationError({_OPTIONS[error.kind]: list(error.problems)}) from None
        except ModelError as error:
            return Response({"detail": " ".join(error.problems), "problems": error.problems}, status.HTTP_409_CONFLICT)

    return answered


def question_route(path: str, form: type[QueryForm], body: Any) -> Callable[[Callable[..., Any]], Any]:
    responses = {200 if body is not OpenApiTypes.BINARY else (200, "application/xml"): body} | COMPUTED
    schema = extend_schema(parameters=query_parameters(form), responses=responses, filters=False)
    return lambda route: schema(action(detail=True, url_path=path, filter_backends=[])(computed(route)))


class ModelRoutes(RecordRoutes):
    permission_classes = [FleetWidePermission]
    lookup_field = "slug"
    lookup_value_regex = "[^/]+"

    @extend_schema(responses=body_of(Version)(many=True), filters=False)
    @action(detail=True, filter_backends=[], pagination_class=None)
    def versions(self, request: Request, slug: str) -> Response:
        """Every definition that it has had, the latest first."""
        return Response(body_of(Version)(versions_of(self.get_object()), many=True).data)


class PlantModelRoutes(ModelRoutes):
    """Plant models and fault trees. One is stored only if it can be evaluated, or needs a worker to find out."""

    serializer_class = PlantKind
    filterset_class = PlantFilters

    def create(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        return Response(self._save(request, None), status.HTTP_201_CREATED)

    def update(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        return Response(self._save(request, self.get_object()))

    def _save(self, request: Request, plant: StoredPlant | None) -> Any:
        kind = self.checked_kind()
        sent = dict(request.data.items())
        given = kind.run_validation(({"definition": plant.definition} if plant else {}) | sent)
        try:
            with refusals():
                author, revision = Author.of(request), revision_sent(request)
                saved = save_plant(
                    given["definition"], "definition", given.get("slug", ""), plant, author, revision, sent
                )
        except ModelError as error:
            raise serializers.ValidationError({"definition": list(error.problems)}) from None
        return kind.to_representation(saved)

    def _asked(self, form: type[QueryForm], **options: Any) -> tuple[Any, PlantAnswer, tuple[Any, float, float]]:
        """The question, the plant's answer, and the case, power and hours that it is about."""
        question = checked_query(self.request, form, **options)
        asked = question.cleaned_data
        answer = answer_plant(self.get_object(), asked["hours"], block=asked["block"])
        return question, answer, (answer.case, answer.band(asked.get("power")).up_to, answer.assessment.hours)

    @question_route("reliability", questions.ReliabilityQuestion, ReliabilitySerializer)
    def reliability(self, request: Request, slug: str) -> Response:
        """Each band's reliability with limits, MTTF, and figures with repair."""
        plant, asked = self.get_object(), checked_query(request, questions.ReliabilityQuestion).cleaned_data
        answer = answer_plant(
            plant, asked["hours"], asked["confidence"], block=asked["block"], cut_sets=asked["cut_sets"]
        )
        return Response(ReliabilitySerializer(answer).data)

    @question_route("blocks", questions.PowerQuestion, body_of(Blocks, BandBody, "result"))
    def blocks(self, request: Request, slug: str) -> Response:
        """With repair, each block's figures for doing its share of a band."""
        _, answer, about = self._asked(questions.PowerQuestion)
        return Response(
            body_of(Blocks, BandBody, "result")(OfAPlant(answer, about[1], Blocks(assessment.blocks(*about)))).data
        )

    @question_route("weakest-links", questions.LinksQuestion, body_of(WeakestLinks, BandBody, "result"))
    def weakest_links(self, request: Request, slug: str) -> Response:
        """A band's minimal cut sets, single points of failure, and each component's importance."""
        question, answer, about = self._asked(questions.LinksQuestion)
        found = assessment.weakest_links(*about, question.repaired)
        return Response(body_of(WeakestLinks, BandBody, "result")(OfAPlant(answer, about[1], found)).data)

    @question_route("fault-tree", questions.TreeQuestion, TreeSerializer)
    def fault_tree(self, request: Request, slug: str) -> Response:
        """A band as a fault tree, with each gate's probability."""
        question, answer, about = self._asked(questions.TreeQuestion)
        found = assessment.fault_tree(*about, question.repaired, question.cleaned_data["gate"] or None)
        return Response(TreeSerializer(OfAPlant(answer, about[1], found)).data)

    @question_route("open-psa", questions.LinksQuestion, OpenApiTypes.BINARY)
    def open_psa(self, request: Request, slug: str) -> HttpResponse:
        """That tree as Open-PSA XML. Its attributes say whatever about it is not exact."""
        question, _, about = self._asked(questions.LinksQuestion)
        return tree_download(slug, assessment.open_psa(*about, question.repaired)[0])

    @question_route("readiness", _ReadinessQuestion, body_of(ShipReadiness, PlantBody, "result"))
    def readiness(self, request: Request, slug: str) -> Response:
        """What a ship can do with its open significant failures, and with any other components out."""
        question, answer, _ = self._asked(_ReadinessQuestion, plant=self.get_object())
        [found] = ship_readiness(answer, [question.cleaned_data["hull"]], question.cleaned_data["out"])
        return Response(body_of(ShipReadiness, PlantBody, "result")(OfAPlant(answer, result=found)).data)

    @question_route("board", questions.BoardQuestion, body_of(Board, PlantBody, "result"))
    def board(self, request: Request, slug: str) -> Response:
        """Every ship's readiness, and the chance that at least so many of those chosen hold a power."""
        question, answer, about = self._asked(questions.BoardQuestion, plant=self.get_object())
        found = fleet_board(answer, about[1], question.cleaned_data["hull"])
        return Response(body_of(Board, PlantBody, "result")(OfAPlant(answer, result=found)).data)
