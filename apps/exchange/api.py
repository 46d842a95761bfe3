"""Routes for importing and exporting record files."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import pydantic
from django.urls import path
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema, extend_schema_field
from rest_framework import mixins, parsers, serializers, status, viewsets
from rest_framework.decorators import action
from rest_framework.permissions import IsAuthenticated
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.accounts.access import user_of
from apps.audit.trail import Author
from apps.exchange import jobs
from apps.exchange.choices import Choices
from apps.exchange.dates import ORDERS
from apps.exchange.downloads import records_download, refused_download
from apps.exchange.kinds import FILE_KINDS
from apps.exchange.matches import Match
from apps.exchange.models import Import, SavedMatch, State
from apps.exchange.outcome import Outcome
from apps.exchange.quantities import DECIMALS
from apps.exchange.reading import FileError
from apps.fleet.api import Conflicted
from apps.fleet.fields import YesNo
from apps.presentation.api import checked_query
from apps.presentation.bodies import body_of
from apps.presentation.forms import QueryForm
from apps.presentation.spreadsheets import CONTENT_TYPES

_A_TABLE = {(200, kind.partition(";")[0]): OpenApiTypes.BINARY for kind in CONTENT_TYPES.values()}


class EngineersOnly(IsAuthenticated):
    message = "Only engineers and administrators import files."

    def has_permission(self, request: Request, view: Any) -> bool:
        return super().has_permission(request, view) and user_of(request).manages_fleet


@extend_schema_field(OpenApiTypes.OBJECT)
class _Object(serializers.Field):
    """A part of a match. In a multipart body it is JSON text."""

    def to_internal_value(self, data: Any) -> Any:
        try:
            given = json.loads(data) if isinstance(data, str) else data
            if "\\u0000" in json.dumps(given):
                raise ValueError("NUL")
            return getattr(Match.model_validate({self.field_name: given}), str(self.field_name))
        except (ValueError, RecursionError):
            raise serializers.ValidationError(f"Give JSON of this form. {self.help_text}") from None


class ChoicesSerializer(serializers.Serializer):
    encoding = serializers.CharField(required=False, max_length=30)
    sheet = serializers.CharField(required=False, max_length=200)
    header_line = serializers.IntegerField(required=False, min_value=1, max_value=10_000)
    date_order = serializers.ChoiceField(ORDERS, required=False)
    decimal = serializers.ChoiceField(DECIMALS, required=False)
    columns = _Object(required=False, help_text='Our columns and their headings: {"hull": "Asset"}.')
    fixed = _Object(required=False, help_text='One value for every row: {"tag": "ME-1"}.')
    values = _Object(required=False, help_text='What values stand for: {"cause": {"rust": "corrosion", "*": "other"}}.')
    keep = _Object(required=False, help_text='The rows to import: {"Order type": ["PM01"]}.')
    match = serializers.CharField(
        required=False, max_length=100, help_text="A saved match, or `none`. By default, one for the same headings."
    )
    save_match = serializers.CharField(required=False, max_length=100, help_text="Save the match under this name.")
    create = YesNo(required=False, help_text="Make unknown ships and units, of the `class` and `type` matched.")  # type: ignore[assignment]
    changes = serializers.ChoiceField(
        ("apply", "refuse", "force"),
        required=False,
        help_text="For rows that differ from their stored records. The default is `apply`, but "
        "`refuse` for steaming hours and meter readings. So that an old file undoes no later work, `apply` brings back "
        "no value that a person corrected, nor any earlier value unless its row also has something new. Such rows "
        "count as `outdated`. `force` applies them. A stored reference with another tag or date is always refused.",
        error_messages={"invalid_choice": "Give apply, refuse or force."},
    )
    partial = YesNo(required=False, help_text="Store the good rows, though others are refused.")  # type: ignore[assignment]
    dry_run = YesNo(required=False, help_text="Only check the file. The import then waits to be run.")


class UploadSerializer(ChoicesSerializer):
    kind = serializers.ChoiceField(
        list(FILE_KINDS), error_messages={"invalid_choice": f"Give one of: {', '.join(FILE_KINDS)}."}
    )
    file = serializers.FileField()


def _stored(schema: Any, about: str) -> serializers.JSONField:
    field = extend_schema_field(schema)(type("Stored", (serializers.JSONField,), {}))
    return field(read_only=True, allow_null=True, help_text=about)


class ProgressSerializer(serializers.Serializer):
    stage = serializers.CharField(help_text="What it is doing.")
    done = serializers.IntegerField(help_text="The rows so far.")
    total = serializers.IntegerField(allow_null=True, help_text="The rows in all, once they are counted.")


class QuestionSerializer(serializers.Serializer):
    text = serializers.CharField(help_text="What the file cannot settle.")
    option = serializers.CharField(help_text="The option to give to `run/`.")
    answers = serializers.ListField(
        child=serializers.ListField(child=serializers.CharField(allow_blank=True)),
        help_text="Each is a value for that option, and what it would mean.",
    )
    then = serializers.CharField(help_text="The state in which the question arose.")


class ImportSerializer(serializers.ModelSerializer):
    progress = _stored(ProgressSerializer, "While a worker is at it.")
    question = _stored(QuestionSerializer, "While `asking`.")
    outcome = _stored(body_of(Outcome), "As `import_records --json` prints it.")
    undoing = _stored({"type": "array", "items": {"type": "string"}}, "What undoing it did, in sentences.")

    class Meta:
        model = Import
        fields = [
            "id",
            "kind",
            "file_name",
            "at",
            "by",
            "state",
            "progress",
            "question",
            "problem",
            "outcome",
            "undoing",
        ]


def _asked(request: Request, serializer: type[ChoicesSerializer]) -> dict[str, Any]:
    sent = serializer(data=request.data)
    sent.is_valid(raise_exception=True)
    if unknown := [name for name in request.data if name not in sent.fields]:
        message = f"There is no such field. The fields are: {', '.join(sent.fields)}."
        raise serializers.ValidationError({name: [message] for name in unknown})
    return dict(sent.validated_data)


def _choices(asked: dict[str, Any], earlier: Choices) -> Choices:
    names = {"match": "saved_match", "save_match": "save_as"}
    given = {names.get(name, name): value for name, value in asked.items()}
    given |= (
        {"change": asked["changes"] != "refuse", "force": asked["changes"] == "force"} if "changes" in asked else {}
    )
    match = Match(**{name: asked[name] for name in Match.model_fields if name in asked}).over(earlier.match)
    return earlier.but(**{name: given[name] for name in Choices.model_fields if name in given}, match=match)


@contextmanager
def _in_turn() -> Iterator[None]:
    try:
        yield
    except jobs.OutOfTurnError as error:
        raise Conflicted(str(error)) from None
    except (FileError, pydantic.ValidationError) as error:
        raise serializers.ValidationError({"file": [str(error)]}) from None


class ImportRoutes(mixins.DestroyModelMixin, viewsets.ReadOnlyModelViewSet):
    """A worker imports the file. Ask again until its state is none of reading, checking, loading and undoing."""

    queryset = Import.objects.all()
    serializer_class = ImportSerializer
    permission_classes = [EngineersOnly]
    parser_classes = [parsers.JSONParser, parsers.MultiPartParser, parsers.FormParser]

    @extend_schema(request={"multipart/form-data": UploadSerializer}, responses={202: ImportSerializer})
    def create(self, request: Request) -> Response:
        asked = _asked(request, UploadSerializer)
        with _in_turn():
            then = State.CHECKING if asked.get("dry_run") else State.LOADING
            return self._accepted(
                jobs.receive(asked["kind"], asked["file"], Author.of(request), _choices(asked, Choices()), then)
            )

    @extend_schema(request=ChoicesSerializer, responses={202: ImportSerializer})
    @action(detail=True, methods=["post"])
    def run(self, request: Request, pk: str) -> Response:
        """Run an import that has stored nothing, with any further choices: to confirm it, or to answer its question.

        A dry run stays one until it is `previewed`, unless you send `dry_run: false`.
        """
        job, asked = self.get_object(), _asked(request, ChoicesSerializer)
        awaits_preview = job.state != State.PREVIEWED and job.after_reading == State.CHECKING
        then = State.CHECKING if asked.get("dry_run", awaits_preview) else State.LOADING
        earlier = Choices.model_validate(job.choices)
        elsewhere = any(name in asked for name in ("encoding", "sheet", "header_line", "match"))
        earlier = earlier.but(header_line=None) if "sheet" in asked and job.survey else earlier
        with _in_turn():
            jobs.move_on(job, State.READING if elsewhere else then, Author.of(request), _choices(asked, earlier), then)
        return self._accepted(job)

    @extend_schema(request=None, responses={202: ImportSerializer})
    @action(detail=True, methods=["post"])
    def undo(self, request: Request, pk: str) -> Response:
        """Remove what it added, and change back what it changed. If that is refused, `problem` says why.

        A record or a change that a later import's file also had stays, and goes when that import is undone.
        """
        job = self.get_object()
        with _in_turn():
            jobs.move_on(job, State.UNDOING, Author.of(request))
        return self._accepted(job)

    @extend_schema(responses=_A_TABLE)
    @action(detail=True)
    def refused(self, request: Request, pk: str) -> Any:
        """The refused rows, each with its reason, as a file to mend."""
        return refused_download(self.get_object())

    def perform_destroy(self, instance: Import) -> None:
        with _in_turn():
            jobs.discard(instance)

    def _accepted(self, job: Import) -> Response:
        location = {"Location": self.request.build_absolute_uri(f"/api/v1/imports/{job.pk}/")}
        return Response(ImportSerializer(job).data, status.HTTP_202_ACCEPTED, headers=location)


class SavedMatchSerializer(serializers.ModelSerializer):
    class Meta:
        model = SavedMatch
        fields = ["id", "name", "kind", "headings", "match", "saved_at"]


class SavedMatchRoutes(mixins.DestroyModelMixin, viewsets.ReadOnlyModelViewSet):
    """How files with certain headings are read. An import that is given `save_match` saves one."""

    queryset = SavedMatch.objects.all()
    serializer_class = SavedMatchSerializer
    permission_classes = [EngineersOnly]


class ExportRoute(APIView):
    permission_classes = [IsAuthenticated]

    @extend_schema(
        operation_id="exports_retrieve",
        parameters=[
            OpenApiParameter("kind", str, "path", enum=list(FILE_KINDS)),
            OpenApiParameter("ending", str, "path", enum=["csv", "xlsx"]),
        ],
        responses=_A_TABLE,
    )
    def get(self, request: Request, kind: str, ending: str) -> Any:
        """Every record of a kind that the user may see, as a file that imports again."""
        checked_query(request, QueryForm)
        with _in_turn():
            return records_download(user_of(request), kind, ending, blank=False)


routes = [path("exports/<slug:kind>.<slug:ending>", ExportRoute.as_view())]
