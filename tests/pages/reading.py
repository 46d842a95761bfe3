"""A page as its reader, or the browser that sends its form, would take it."""

import csv
import html
import io
import json
import re
from html.parser import HTMLParser

import plotly.graph_objects as go
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from PIL import Image


def text_of(response):
    page = re.sub(r'<span class="day">(.*?)</span>', r"\1", response.text)
    return " ".join(html.unescape(re.sub(r"(?s)<script.*?</script>|<[^>]+>", " ", page)).split())


def charts_of(response):
    """The page's figures, each as a browser would parse it, and checked by Plotly."""
    assert response.status_code == 200
    texts = re.findall(r'(?s)<script type="application/json">(.*?)</script>', response.text)
    return [go.Figure(json.loads(text, parse_constant=pytest.fail)) for text in texts]


def form_values(response):
    """What the page's main form would send as it stands."""
    reader = _FormReader()
    reader.feed(re.search(r'(?s)<form[^>]*class="panel entry".*?</form>', response.text)[0])
    return reader.values


def send(client, url, **answers):
    return client.post(url, form_values(client.get(url)) | answers, follow=True)


def download(client, url):
    return list(csv.DictReader(io.StringIO(client.get(url).text.removeprefix("\ufeff"))))


def picture(name="leak.jpg", size=(40, 30), colour="red", **options):
    file = io.BytesIO()
    Image.new("RGB", size, colour).save(file, Image.registered_extensions()[name[name.rindex(".") :]], **options)
    return SimpleUploadedFile(name, file.getvalue())


class _FormReader(HTMLParser):
    def __init__(self):
        super().__init__()
        self.values, self._name, self._in_text = {}, None, False

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        self._name, self._in_text = given.get("name", self._name), tag == "textarea"
        if tag == "textarea":
            self.values[self._name] = ""
        elif tag == "option" and ("selected" in given or self._name not in self.values):
            self.values[self._name] = given["value"]
        elif tag == "input" and (given["type"] not in ("radio", "checkbox", "file") or "checked" in given):
            self.values[self._name] = given.get("value", "")

    def handle_data(self, data):
        if self._in_text:
            self.values[self._name], self._in_text = data.removeprefix("\n"), False
