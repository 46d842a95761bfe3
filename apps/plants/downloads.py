"""Models as files."""

from django.http import HttpResponse
from django.utils.http import content_disposition_header


def _download(name: str, text: str, content_type: str) -> HttpResponse:
    headers = {"Content-Disposition": content_disposition_header(True, name) or ""}
    return HttpResponse(text, content_type=f"{content_type}; charset=utf-8", headers=headers)


def tree_download(slug: str, text: str) -> HttpResponse:
    return _download(f"{slug}.xml", text, "application/xml")


def model_download(slug: str, text: str) -> HttpResponse:
    return (
        tree_download(slug, text)
        if text.lstrip().startswith("<")
        else _download(f"{slug}.yaml", text, "application/yaml")
    )
