"""How a wrong model is reported."""


class ModelError(ValueError):
    """A model that cannot be read or evaluated. Each of `problems` names a place and a cause."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(self.problems)


class UnknownNameError(ModelError):
    """The model is sound, but has no `kind` of item by the name that was asked for."""

    def __init__(self, problem: str, kind: str = "") -> None:
        super().__init__(problem)
        self.kind = kind
