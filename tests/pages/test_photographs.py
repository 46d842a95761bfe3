import io

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from PIL import Image

from apps.reports.models import FailureReport, Photograph
from tests.pages.reading import picture
from tests.pages.test_report_form import ANSWERS

pytestmark = pytest.mark.usefixtures("fleet")

_ORIENTATION, _DESCRIPTION = 0x0112, 0x010E


def test_a_photograph_is_turned_upright_made_small_and_stripped_of_its_metadata(pages_as):
    exif = Image.Exif()
    exif[_ORIENTATION], exif[_DESCRIPTION] = 6, "off the cape"
    crew = pages_as("crew", "D2")

    for _ in range(2):
        url = crew.post(
            "/reports/new/", ANSWERS | {"photographs": [picture(size=(4000, 3000), exif=exif), picture("a.png")]}
        ).url

    first, _ = Photograph.objects.all()
    served = crew.get(f"{url}photographs/{first.pk}/")
    assert (served["Content-Type"], Image.open(io.BytesIO(served.content)).size) == ("image/jpeg", (1536, 2048))
    assert b"off the cape" not in served.content
    assert len(crew.get(f"{url}photographs/{first.pk}/?small").content) < 10_000


@pytest.mark.parametrize(
    ("files", "message"),
    [
        (lambda: [SimpleUploadedFile("x.jpg", b"<svg onload='x'/>")], "is not a whole JPEG, PNG or WebP picture"),
        (lambda: [picture("x.gif")], "is not a whole JPEG, PNG or WebP picture"),
        (lambda: [SimpleUploadedFile("x.jpg", picture(size=(900, 900)).read()[:2000])], "is not a whole JPEG"),
        (lambda: [SimpleUploadedFile("x.jpg", bytes(10**7 + 1))], "is larger than 10 MB"),
        (lambda: [picture("x.png", (8100, 8000), compress_level=1)], "more than 64 million pixels"),
        (lambda: [picture(size=(9, height)) for height in range(1, 8)], "at most 6 photographs"),
    ],
)
def test_a_wrong_file_is_named_and_the_form_is_kept(pages_as, files, message):
    page = pages_as("crew", "D2").post("/reports/new/", ANSWERS | {"photographs": files()}).text

    assert message in page
    assert "Drips" in page
    assert not FailureReport.objects.exists()


def test_a_photograph_is_withdrawn_not_erased(api):
    report = api.post("/api/v1/failure-reports/", {"hull": "D2", "tag": "P1", "date": "2020-01-05"}).json()
    route = f"/api/v1/failure-reports/{report['id']}/photographs/"
    photo = api.post(route, {"file": picture("a.webp")}, format="multipart").json()
    assert api.get(route).json() == [photo]

    api.delete(f"{route}{photo['id']}/")

    assert (api.get(route).json(), api.get(f"{route}{photo['id']}/").status_code) == ([], 404)
    assert Photograph._base_manager.count() == 1
    assert api.get("/api/v1/changes/").json()["results"][0]["before"] == {"photograph": photo["id"]}


def test_only_an_engineer_withdraws_a_reviewed_reports_photograph_and_can_still_see_it(pages_as, api):
    crew, engineer = pages_as("crew", "D2"), pages_as("engineer")
    url = crew.post("/reports/new/", ANSWERS | {"photographs": picture()}).url
    photo = f"{url}photographs/{Photograph.objects.get().pk}/"
    api.patch(f"/api/v1/failure-{url[1:]}", {"status": "accepted"})

    assert "only an engineer" in crew.post(f"{photo}withdraw/", follow=True).text
    assert photo in engineer.post(f"{photo}withdraw/", follow=True).text
    assert (crew.get(photo).status_code, engineer.get(photo).status_code) == (404, 200)


def test_only_an_engineer_brings_back_a_withdrawn_photograph(pages_as):
    crew, engineer = pages_as("crew", "D2"), pages_as("engineer")
    url = crew.post("/reports/new/", ANSWERS | {"photographs": [picture()]}).url
    address = f"{url}photographs/{Photograph.objects.get().pk}/withdraw/"
    crew.post(address)

    assert (crew.post(address, {"restore": ""}).status_code, Photograph.objects.count()) == (404, 0)
    page = engineer.post(address, {"restore": ""}, follow=True)

    assert Photograph.objects.count() == 1
    assert [page.text.count(f"A photograph was {how}") for how in ("added", "withdrawn", "restored")] == [1, 1, 1]
