"""Routes for a class's indices and bathtubs."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework.exceptions import NotFound, ValidationError
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.fleet.lookup import NotFoundError, find_class
from apps.indices.answers import WidthError, answer_bathtub, answer_indices, type_in
from apps.indices.bodies import BathtubSerializer, IndicesSerializer
from apps.indices.questions import BathtubQuestion, IndicesQuestion
from apps.indices.snapshots import load_snapshot
from apps.presentation.api import checked_query, query_parameters


@contextmanager
def lookup_refusals() -> Iterator[None]:
    try:
        yield
    except NotFoundError as error:
        raise NotFound(str(error)) from None
    except WidthError as error:
        raise ValidationError({"width": [str(error)]}) from None


class IndicesRoute(APIView):
    @extend_schema(tags=["indices"], parameters=query_parameters(IndicesQuestion), responses=IndicesSerializer)
    def get(self, request: Request, code: str) -> Response:
        """Each equipment type's failure rate with limits, MTBF, reliability, MTTR and inherent availability."""
        with lookup_refusals():
            snapshot = load_snapshot(find_class(code))
        question = checked_query(request, IndicesQuestion, snapshot=snapshot)
        return Response(IndicesSerializer(answer_indices(snapshot, question)).data)


class BathtubRoute(APIView):
    @extend_schema(tags=["indices"], parameters=query_parameters(BathtubQuestion), responses=BathtubSerializer)
    def get(self, request: Request, code: str, type: str) -> Response:
        """One equipment type's failure rate by age."""
        with lookup_refusals():
            snapshot = load_snapshot(find_class(code))
            question = checked_query(request, BathtubQuestion, snapshot=snapshot)
            return Response(BathtubSerializer(answer_bathtub(snapshot, type_in(snapshot, type), question)).data)


routes = [
    path("classes/<str:code>/indices/", IndicesRoute.as_view()),
    path("classes/<str:code>/types/<str:type>/bathtub/", BathtubRoute.as_view()),
]
