"""Photographs of a failure: checked, made small enough for a ship's link, and stored with their report."""

import hashlib
import io
import warnings
from collections.abc import Sequence
from dataclasses import dataclass

from django.core.files.uploadedfile import UploadedFile
from django.db import transaction
from django.http import HttpResponse
from PIL import Image, ImageOps

from apps.audit.models import Action
from apps.audit.trail import Author
from apps.fleet.writing import RecordsRefusedError
from apps.reports.models import FailureReport, Photograph
from apps.reports.report_kind import FailureReportKind

MAX_BYTES = 10 * 10**6
MAX_A_REPORT = 6
_MAX_PIXELS = 64 * 10**6
_FORMATS = ("JPEG", "PNG", "WEBP")
_LONG_SIDE, _THUMBNAIL_SIDE = 2048, 200


@dataclass(frozen=True)
class Picture:
    digest: str
    image: bytes
    thumbnail: bytes


def read_pictures(uploads: Sequence[UploadedFile]) -> list[Picture]:
    """Raises `RecordsRefusedError`. Only the pixels are kept, so a camera's record of the ship's position is not."""
    if len(uploads) > MAX_A_REPORT:
        raise _too_many()
    return [_read(upload) for upload in uploads]


def attach(report: FailureReport, pictures: Sequence[Picture], author: Author) -> list[Photograph]:
    """Add those that the report lacks, so that one sent twice is stored once."""
    if not pictures:
        return []
    with transaction.atomic():
        _lock(report)
        held = {photo.digest: photo for photo in photographs_of(report)}
        for picture in pictures:
            if picture.digest not in held:
                photo = held[picture.digest] = Photograph.objects.create(report=report, **vars(picture))
                _log(author, photo, None, photo.pk)
        if len(held) > MAX_A_REPORT:
            raise _too_many()
    return [held[picture.digest] for picture in pictures]


def detach(photo: Photograph, author: Author) -> None:
    """Raises `RecordsRefusedError`."""
    if why_not := FailureReportKind().forbids_withdrawal(photo.report, author):
        raise RecordsRefusedError.because(why_not)
    with transaction.atomic():
        if Photograph.objects.filter(pk=photo.pk).update(withdrawn=True):
            _log(author, photo, photo.pk, None)


def restore(photo: Photograph, author: Author) -> None:
    """Raises `RecordsRefusedError`."""
    with transaction.atomic():
        _lock(photo.report)
        held = photographs_of(photo.report)
        if photo.digest in (other.digest for other in held):
            raise RecordsRefusedError.because("The report already has this photograph.")
        if len(held) >= MAX_A_REPORT:
            raise _too_many()
        Photograph._base_manager.filter(pk=photo.pk).update(withdrawn=False)
        _log(author, photo, None, photo.pk, "restored_photograph")


def photographs_of(report: FailureReport, *, withdrawn: bool = False) -> list[Photograph]:
    return list(
        Photograph._base_manager.filter(report=report, withdrawn=withdrawn).order_by("pk").defer("image", "thumbnail")
    )


def picture_response(content: bytes | memoryview) -> HttpResponse:
    # Asked for again each time, so that no cache shows it to someone who may not see the report.
    return HttpResponse(bytes(content), content_type="image/jpeg", headers={"Cache-Control": "private, no-cache"})


def _lock(report: FailureReport) -> None:
    FailureReport._base_manager.select_for_update(no_key=True).filter(pk=report.pk).exists()


def _log(author: Author, photo: Photograph, before: int | None, after: int | None, name: str = "photograph") -> None:
    entry = author.entry(Action.CHANGED, FailureReportKind.slug, photo.report, {name: before}, {name: after})
    entry.revision = None  # the report's own fields are as they were
    entry.save()


def _too_many() -> RecordsRefusedError:
    return RecordsRefusedError.because(f"A report holds at most {MAX_A_REPORT} photographs.", "photographs")


def _read(upload: UploadedFile) -> Picture:
    def refusal(cause: str) -> RecordsRefusedError:
        return RecordsRefusedError.because(f"'{upload.name}' {cause}.", "photographs")

    if (upload.size or 0) > MAX_BYTES:
        raise refusal(f"is larger than {MAX_BYTES // 10**6} MB")
    content = upload.read()
    too_many_pixels = refusal(f"has more than {_MAX_PIXELS // 10**6} million pixels")
    try:
        with warnings.catch_warnings(action="ignore"), Image.open(io.BytesIO(content), formats=_FORMATS) as original:
            if original.width * original.height > _MAX_PIXELS:
                raise too_many_pixels
            original.thumbnail((_LONG_SIDE, _LONG_SIDE))
            upright = ImageOps.exif_transpose(original).convert("RGBA")
    except Image.DecompressionBombError:
        raise too_many_pixels from None
    except (OSError, ValueError, SyntaxError):
        raise refusal("is not a whole JPEG, PNG or WebP picture") from None
    pixels = Image.new("RGB", upright.size, "white")
    pixels.paste(upright, mask=upright)
    image = _jpeg(pixels, 85)
    pixels.thumbnail((_THUMBNAIL_SIDE, _THUMBNAIL_SIDE))
    return Picture(hashlib.sha256(content).hexdigest(), image, _jpeg(pixels, 60))


def _jpeg(pixels: Image.Image, quality: int) -> bytes:
    file = io.BytesIO()
    pixels.save(file, "JPEG", quality=quality)
    return file.getvalue()
