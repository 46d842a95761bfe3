"""Files that pages and routes both give out."""

import tempfile
from pathlib import Path

from django.core.exceptions import PermissionDenied
from django.http import FileResponse, Http404

from apps.accounts.access import CREW_LIMIT
from apps.accounts.models import User
from apps.exchange.exporting import write_records
from apps.exchange.kinds import FILE_KINDS
from apps.exchange.models import DUE, Import
from apps.presentation.spreadsheets import CONTENT_TYPES


def records_download(user: User, kind_name: str, ending: str, *, blank: bool) -> FileResponse:
    """Every record that the user may see, or only the header. Raises `FileError`."""
    if kind_name not in FILE_KINDS or ending not in ("csv", "xlsx"):
        raise Http404(f"There are files of {', '.join(FILE_KINDS)}, each as .csv and .xlsx.")
    kind = FILE_KINDS[kind_name]()
    if kind.ships_field is None and not user.sees_whole_fleet:
        raise PermissionDenied(CREW_LIMIT)
    file = tempfile.TemporaryFile()  # noqa: SIM115 (the response closes it)
    write_records(kind, kind.stored().none() if blank else kind.visible(user), file, as_workbook=ending == "xlsx")
    file.seek(0)
    return FileResponse(
        file,
        as_attachment=True,
        filename=f"{kind_name}{'-template' * blank}.{ending}",
        content_type=CONTENT_TYPES[ending],
    )


def refused_download(job: Import) -> FileResponse:
    if job.state in DUE or not job.refused_file.exists():
        raise Http404("This import has no file of refused rows.")
    name = f"{Path(job.file_name).stem}-refused{job.refused_file.suffix}"
    return FileResponse(
        job.refused_file.open("rb"),
        as_attachment=True,
        filename=name,
        content_type=CONTENT_TYPES[job.refused_file.suffix[1:]],
    )
