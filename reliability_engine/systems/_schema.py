"""The keys of a model file, and what each may hold."""

from typing import Annotated, Any, Self

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    field_validator,
    model_validator,
)
from pydantic_core import ErrorDetails

from reliability_engine._names import did_you_mean
from reliability_engine.systems._document import Document
from reliability_engine.systems._errors import ModelError

MAX_HOURS = 1e12
MAX_COPIES = 1000
MAX_ADDED = 20
_FAILURE_KEYS = ("type", "rate", "mttf", "weibull", "reliability", "probability", "availability")
_GATE_KEYS = ("and_", "or_", "at_least", "not_", "xor", "nand", "nor")
_BLOCK_KEYS = ("series", "parallel", "at_least", "standby")


def _without_per_cent_sign(value: Any) -> Any:
    return value.removesuffix("%").strip() if isinstance(value, str) else value


Name = Annotated[str, Field(min_length=1, max_length=200)]
Members = Annotated[list[Name], Field(min_length=1)]
Capacity = Annotated[float, BeforeValidator(_without_per_cent_sign), Field(ge=0.001, le=1000)]
Chance = Annotated[float, Field(ge=0, le=1)]
Hours = Annotated[float, Field(ge=1e-6, le=1e30)]


class _Spec(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, str_strip_whitespace=True)

    def _require_one_of(self, keys: tuple[str, ...]) -> None:
        given = [key for key in keys if getattr(self, key) is not None]
        if len(given) != 1:
            found = f"it has {' and '.join(given)}" if given else "it has none"
            raise ValueError(
                f"needs exactly one of {', '.join(keys)}; {found}".replace("_,", ",")
                .replace("_ ", " ")
                .removesuffix("_")
            )


class WeibullSpec(_Spec):
    shape: Annotated[float, Field(ge=0.1, le=100)]
    scale: Hours


class ComponentSpec(_Spec):
    capacity: Capacity = 100
    type: Name | None = None
    rate: Annotated[float, Field(ge=0, le=1e6)] | None = None
    mttf: Hours | None = None
    weibull: WeibullSpec | None = None
    reliability: Chance | None = None
    probability: Chance | None = None
    availability: Chance | None = None
    mttr: Annotated[float, Field(ge=0, le=MAX_HOURS)] | None = None
    duty: Annotated[float, Field(ge=0, le=1000)] = 1

    @field_validator("rate", "duty")
    @classmethod
    def _zero_or_representable(cls, value: float | None) -> float | None:
        if value and value < 1e-30:
            raise ValueError("must be 0, or at least 1e-30")
        return value

    @model_validator(mode="after")
    def _one_source_of_failures(self) -> Self:
        self._require_one_of((*_FAILURE_KEYS, *["house", "states"] * hasattr(self, "house")))
        fixed = any(chance is not None for chance in (self.reliability, self.probability, self.availability))
        if fixed and (self.duty != 1):
            raise ValueError("has a fixed chance, which duty cannot scale; give a rate or an mttf, or drop duty")
        return self


NO_SPEC = ComponentSpec.model_construct()


class EventSpec(ComponentSpec):
    house: bool | None = None
    states: Members | None = None
    state_model: Name | None = None
    label: Annotated[str, Field(max_length=300)] = ""

    @field_validator("states", mode="before")
    @classmethod
    def _one_name_will_do(cls, value: Any) -> Any:
        return [value] if isinstance(value, str) else value

    @model_validator(mode="after")
    def _states_of_a_model(self) -> Self:
        if (self.states is None) != (self.state_model is None):
            raise ValueError("needs states and state_model together")
        if self.states and (self.duty != 1 or self.mttr is not None):
            raise ValueError("takes all its figures from the state model, so it has no duty or mttr")
        return self

    @field_validator("capacity")
    @classmethod
    def _has_none(cls, value: float) -> float:
        raise ValueError("is for a plant's components; an event has none")


class GateSpec(_Spec):
    and_: Members | None = Field(None, alias="and")
    or_: Members | None = Field(None, alias="or")
    not_: Members | None = Field(None, alias="not")
    xor: Members | None = None
    nand: Members | None = None
    nor: Members | None = None
    at_least: Annotated[int, Field(ge=1)] | None = None
    of: Members | None = None
    label: Annotated[str, Field(max_length=300)] = ""

    @field_validator("not_", mode="before")
    @classmethod
    def _one_name_will_do(cls, value: Any) -> Any:
        return [value] if isinstance(value, str) else value

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        self._require_one_of(_GATE_KEYS)
        if (self.at_least is None) != (self.of is None):
            raise ValueError("needs at_least and of together")
        return self

    @property
    def kind(self) -> str:
        return next(key for key in _GATE_KEYS if getattr(self, key) is not None).removesuffix("_")

    @property
    def inputs(self) -> list[str]:
        return self.of or next(getattr(self, key) for key in _GATE_KEYS if getattr(self, key))


class CommonCauseSpec(_Spec):
    members: Members
    beta: Chance


class AddedSpec(_Spec):
    units: Annotated[int, Field(ge=1, le=MAX_ADDED)]
    standby: bool = False
    switch: Chance = 1


class BlockSpec(_Spec):
    capacity: Capacity = 100
    series: Members | None = None
    parallel: Members | None = None
    at_least: Annotated[int, Field(ge=1)] | None = None
    of: Members | None = None
    standby: Members | None = None
    switch: Chance | None = None
    copies: Annotated[Members, Field(max_length=MAX_COPIES)] | None = None

    @field_validator("copies", mode="before")
    @classmethod
    def _number_the_copies(cls, value: Any) -> Any:
        if not isinstance(value, str):
            return value
        if not (value.isascii() and value.isdigit() and len(value) < 10 and 1 <= int(value) <= MAX_COPIES):
            raise ValueError(f"must be a whole number from 1 to {MAX_COPIES}, or a list of names, not '{value}'")
        return [str(number) for number in range(1, int(value) + 1)]

    @model_validator(mode="after")
    def _one_arrangement(self) -> Self:
        self._require_one_of(_BLOCK_KEYS)
        if (self.at_least is None) != (self.of is None):
            raise ValueError("needs at_least and of together")
        if self.switch is not None and self.standby is None:
            raise ValueError("has a switch, which only a standby block can have")
        if self.copies and len(set(self.copies)) < len(self.copies):
            raise ValueError("gives two of its copies the same name")
        count = len(self.members) * len(self.copies or "1")
        if self.at_least is not None and self.at_least > count:
            raise ValueError(f"needs at least {self.at_least} members but has only {count}")
        return self

    @property
    def kind(self) -> str:
        return next(key for key in _BLOCK_KEYS if getattr(self, key) is not None)

    @property
    def members_key(self) -> str:
        return "of" if self.of else self.kind

    @property
    def members(self) -> list[str]:
        return getattr(self, self.members_key)


class _AnyModel(_Spec):
    name: Name
    top: Name
    ship_class: Name | None = Field(None, alias="class")
    hours: Annotated[float, Field(gt=0, le=MAX_HOURS)] | None = None
    source: str | None = None
    proposed: bool = False
    tags: dict[Name, Name] = {}
    common_cause: dict[Name, CommonCauseSpec] = {}

    @field_validator("blocks", "gates", "tags", "common_cause", "added", mode="before", check_fields=False)
    @classmethod
    def _left_empty(cls, value: Any) -> Any:
        return {} if value is None else value


class ModelSpec(_AnyModel):
    components: Annotated[dict[Name, ComponentSpec], Field(min_length=1)]
    blocks: dict[Name, BlockSpec] = {}
    added: dict[Name, AddedSpec] = {}


class TreeSpec(_AnyModel):
    events: Annotated[dict[Name, EventSpec], Field(min_length=1)]
    gates: dict[Name, GateSpec] = {}


_PARTS: dict[Any, type[_Spec]] = {
    "components": ComponentSpec,
    "blocks": BlockSpec,
    "events": EventSpec,
    "gates": GateSpec,
    "common_cause": CommonCauseSpec,
    "added": AddedSpec,
}


_CHANCES = ("reliability", "probability", "availability", "switch", "beta")


def _kind_of(document: Document) -> type[ModelSpec | TreeSpec]:
    return (
        TreeSpec if "components" not in document.content and {"events", "gates"} & set(document.content) else ModelSpec
    )


def validate(document: Document) -> ModelSpec | TreeSpec:
    if not isinstance(document.content, dict):
        raise document.error((), "a plant model needs the keys name, top and components, and this has none.")
    try:
        return _kind_of(document).model_validate(document.content)
    except ValidationError as error:
        raise ModelError(*(_problem(document, detail) for detail in error.errors()[:20])) from None


def _problem(document: Document, detail: ErrorDetails) -> str:
    path, value, limits = detail["loc"], detail["input"], detail.get("ctx", {})
    subject = ".".join(step for step in path if isinstance(step, str))
    match detail["type"]:
        case "extra_forbidden":
            known = _keys_beside(document, path)
            within = f" in {subject.removesuffix(f'.{path[-1]}')}" if len(path) > 1 else ""
            hint = did_you_mean(str(path[-1]), known) or f" The keys here are {', '.join(known)}."
            hint = " Write numbers without commas." if str(path[-1]).isdigit() else hint
            return f"{document.place(path)}: unknown key '{path[-1]}'{within}.{hint}"
        case "missing":
            cause = "is missing"
        case "value_error":
            cause = str(limits["error"])
        case _ if value is None:
            cause = "is empty"
        case "float_parsing" if path[-1] in _CHANCES:
            cause = f"must be a number from 0 to 1, such as 0.95, not {value!r:.60}"
        case "float_parsing" | "float_type" | "finite_number":
            cause = f"must be a number such as 1500, 0.25 or 3e-5, not {value!r:.60}"
        case "int_parsing" | "int_type":
            cause = f"must be a whole number, not {value!r:.60}"
        case "greater_than":
            cause = f"must be more than {limits['gt']:g}, not {value}"
        case "greater_than_equal":
            cause = f"must be at least {limits['ge']:g}, not {value}"
        case "less_than_equal":
            cause = f"must be at most {limits['le']:g}, not {value}" + ". Write 95% as 0.95" * (path[-1] in _CHANCES)
        case "list_type":
            cause = "must be a list of names, such as [a, b]"
        case "string_type" if isinstance(path[-1], int):
            cause = "must list names; give an inner block its own name under blocks"
        case "string_type":
            cause = "must be text"
        case "model_type" | "dict_type":
            cause = "must hold keys and values, such as {key: value}"
        case "too_short" | "string_too_short":
            cause = "is empty"
        case _:
            cause = f"is wrong: {detail['msg']}"
    return f"{document.place(path)}: {subject} {cause}."


def _keys_beside(document: Document, path: tuple[str | int, ...]) -> list[str]:
    spec = _kind_of(document) if len(path) == 1 else _PARTS[path[0]] if len(path) == 3 else WeibullSpec
    return [field.alias or name for name, field in spec.model_fields.items()]
