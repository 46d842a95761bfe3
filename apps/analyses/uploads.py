"""A table of hours sent to a page or a route."""

import tempfile
from pathlib import Path
from typing import Any

from django import forms

from apps.analyses.life_files import read_life_table
from apps.exchange.reading import FileError, ReadingOptions, UnsettledError, upload_name


class TableUpload(forms.Form):
    file = forms.FileField(required=False, help_text="CSV, TSV, xlsx, xls or ods.")
    text = forms.CharField(
        label="Or paste the table",
        required=False,
        widget=forms.Textarea({"rows": 6, "placeholder": "hours,failed\n450,1\n1600,0"}),
    )
    decimal = forms.ChoiceField(
        label="Decimal mark",
        required=False,
        choices=[("", "Let the file settle it"), ("point", "Point"), ("comma", "Comma")],
    )
    sheet = forms.CharField(required=False, max_length=200, help_text="If several hold such a table.")
    encoding = forms.CharField(required=False, max_length=30, help_text="Such as cp1250.")

    table: Any
    name: str

    def read(self, path: Path, reading: ReadingOptions, decimal: str | None) -> Any:
        return read_life_table(path, self.name, reading, decimal)

    def clean(self) -> dict[str, Any]:
        given = self.cleaned_data
        if self.errors:
            return given
        if bool(given["file"]) == bool(given["text"]):
            raise forms.ValidationError(
                {"file": "Choose a file or paste a table" + (", but not both." if given["file"] else ".")}
            )
        self.name = upload_name(given["file"].name) if given["file"] else "Pasted table"
        reading = ReadingOptions(given["encoding"] or None, given["sheet"] or None)
        with tempfile.TemporaryDirectory() as folder:
            with (path := Path(folder) / "table").open("wb") as file:
                file.writelines(given["file"].chunks() if given["file"] else [given["text"].encode(errors="replace")])
            try:
                self.table = self.read(path, reading, given["decimal"] or None)
            except UnsettledError as error:
                answers = "; ".join(
                    f"{value} for {meaning}".removesuffix(" for ") for value, meaning in error.answers.items()
                )
                raise forms.ValidationError({error.option: f"{error.doubt} Choose: {answers}."}) from None
            except FileError as error:
                raise forms.ValidationError({"file" if given["file"] else "text": str(error).splitlines()}) from None
        return given
