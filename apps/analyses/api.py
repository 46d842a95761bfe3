"""Routes for the analyses of a class, of one of its types, of the fleet, and of a bare table."""

from collections.abc import Callable
from typing import Any

from django.urls import URLPattern, path
from drf_spectacular.utils import PolymorphicProxySerializer, extend_schema, inline_serializer
from rest_framework import parsers, serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.accounts.api import FleetWideReaders
from apps.analyses import answers, questions
from apps.analyses.attention import Attention, fleet_attention
from apps.analyses.lifetimes import Lifetimes
from apps.analyses.repairs import Repairs
from apps.analyses.table_fits import TableBody, fit_table, table_body
from apps.analyses.uploads import TableUpload
from apps.fleet.lookup import find_class
from apps.indices.answers import type_in
from apps.indices.api import lookup_refusals
from apps.indices.bodies import ClassBody
from apps.indices.questions import ClassQuestion
from apps.indices.snapshots import every_snapshot, load_snapshot
from apps.plants.api import COMPUTED, computed
from apps.presentation.api import checked_query, query_parameters
from apps.presentation.bodies import body_of


class RecordsBody(ClassBody):
    type = serializers.CharField(allow_null=True)


def analysis_routes(
    name: str,
    question: type[ClassQuestion],
    answer: Callable[..., Any],
    result: type,
    about: str,
    *,
    of_a_class: bool = False,
) -> list[URLPattern]:
    body = body_of(result, RecordsBody, "result")

    class Route(APIView):
        @extend_schema(
            tags=[answer.__module__.split(".")[1]],
            description=about,
            parameters=query_parameters(question),
            responses={200: body} | COMPUTED,
        )
        @computed
        def get(self, request: Request, code: str, type: str | None = None) -> Response:
            with lookup_refusals():
                snapshot = load_snapshot(find_class(code))
                type_code = type_in(snapshot, type).code if type else None
            asked = checked_query(request, question, snapshot=snapshot)
            found = answer(snapshot, type_code, asked)
            asked.refuse_unused()
            return Response(body(found).data)

    of_a_type = path(f"classes/<str:code>/types/<str:type>/{name}/", Route.as_view())
    return [of_a_type, *[path(f"classes/<str:code>/{name}/", Route.as_view())] * of_a_class]


class AttentionRoute(APIView):
    @extend_schema(tags=["analyses"], responses=body_of(Attention))
    def get(self, request: Request) -> Response:
        """Across the fleet, the types that are getting worse, and those that cost most."""
        return Response(body_of(Attention)(fleet_attention(every_snapshot())).data)


class FitRoute(APIView):
    permission_classes = [FleetWideReaders]
    parser_classes = [parsers.MultiPartParser, parsers.FormParser]

    @extend_schema(
        tags=["analyses"],
        parameters=query_parameters(questions.FitQuestion),
        request=inline_serializer(
            "TableUpload",
            {"file": serializers.FileField(required=False)}
            | {name: serializers.CharField(required=False) for name in ("text", "decimal", "sheet", "encoding")},
        ),
        responses=PolymorphicProxySerializer(
            "TableFit", [body_of(it, TableBody, "result") for it in (Lifetimes, Repairs)], None
        ),
    )
    def post(self, request: Request) -> Response:
        """What `fleetrel fit` gives for a table of hours, sent as a `file` or as `text`. Nothing is stored."""
        question, upload = checked_query(request, questions.FitQuestion), TableUpload(request.POST, request.FILES)
        if not upload.is_valid():
            raise serializers.ValidationError({name: list(map(str, errors)) for name, errors in upload.errors.items()})
        with lookup_refusals():
            return Response(table_body(fit_table(upload.table, question)))


routes = [
    *analysis_routes(
        "trend",
        questions.TrendQuestion,
        answers.answer_trend,
        Repairs,
        "The Laplace test, the power law and the mean cumulative function.",
    ),
    *analysis_routes(
        "lifetimes",
        questions.LifetimesQuestion,
        answers.answer_lifetimes,
        answers.TypeLifetimes,
        "Distributions fitted to lives, and the outlook for each unit in service.",
    ),
    *analysis_routes(
        "availability",
        questions.AvailabilityQuestion,
        answers.answer_availability,
        answers.Availabilities,
        "Inherent, achieved and operational availability, down time, and repair times.",
        of_a_class=True,
    ),
    *analysis_routes(
        "pareto",
        questions.ParetoQuestion,
        answers.answer_pareto,
        answers.Pareto,
        "Failures, down time and cost, ranked.",
        of_a_class=True,
    ),
    *analysis_routes(
        "comparisons",
        questions.ComparisonQuestion,
        answers.answer_comparisons,
        answers.Comparisons,
        "Ships against their sisters, rates before and after a date, and manufacturers.",
        of_a_class=True,
    ),
    path("attention/", AttentionRoute.as_view()),
    path("fit/", FitRoute.as_view()),
]
