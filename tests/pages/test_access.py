"""Every page and route against every role. The crew member serves in OWN; nothing of ZEBRA may reach them."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import transaction
from django.test import Client
from django.urls import get_resolver
from rest_framework.test import APIClient

from apps.accounts.credentials import create_token
from apps.accounts.models import Token
from apps.analyses.models import UploadedTable
from apps.audit.models import Change
from apps.exchange.kinds import FILE_KINDS
from apps.exchange.models import Import, SavedMatch
from apps.logbook.catalogue import RECORD_PAGES
from apps.reports.models import Photograph
from apps.reports.report_kind import FailureReportKind
from tests.pages.reading import picture

ANYONE = {"anonymous", "crew", "viewer", "engineer", "admin"}
SIGNED_IN = ANYONE - {"anonymous"}
FLEET_WIDE = {"viewer", "engineer", "admin"}
LOG_KEEPERS = {"crew", "engineer", "admin"}
ENGINEERS = {"engineer", "admin"}
ADMINS = {"admin"}
LOGS = ("steaming-hours", "meter-readings", "failure-reports", "maintenance")
OF_A_SHIP = ("ships", "equipment", *LOGS)
ANALYSES = [f"{of}{view}" for of in ("", "types/pump/") for view in ("availability", "pareto", "comparisons")]
ANALYSES += [
    f"types/pump/{view}" for view in ("lifetimes", "replacement", "overhauls", "failure-modes", "repair-crews")
]
ANALYSES += ["types/pump/costs", "costs", "spares"]
PLANT_VIEWS = ("weakest-links", "fault-tree", "open-psa", "readiness", "board", "redundancy", "mission-length")


@pytest.fixture
def ships(load, api, command, write, work, pages_as):
    """For each ship, the values that fill in an address."""
    for hull, own_class in (("OWN", "daring"), ("ZEBRA", "zebra")):
        load("ships", f"hull,class\n{hull},{own_class}")
        load("equipment", f"hull,tag,type,basis,name\n{hull},{hull}-1,pump,running,{hull}")
        load("steaming-hours", f"hull,from,to,hours\n{hull},2020-01-01,2020-01-31,100")
        load("meter-readings", f"hull,tag,date,hours\n{hull},{hull}-1,2020-01-01,0\n{hull},{hull}-1,2020-02-01,9")
        load("failures", f"hull,tag,date,remarks,open\n{hull},{hull}-1,2020-01-05,{hull},yes")
        load("maintenance", f"hull,tag,date,kind,remarks\n{hull},{hull}-1,2020-01-05,check,{hull}")
    load("totals", "class,type,failures,unit_hours,source\ndaring,pump,1,10,ZEBRA")
    command("import_plant", write("{name: ZEBRA, top: a, components: {a: {rate: 1}}}", ".yaml"), "--slug", "plant")
    load("ships", "hull,class\nOWN,daring", "--save-match", "ZEBRA")
    file = SimpleUploadedFile("ZEBRA.csv", b"hull,class\nZEBRA-2,")
    api.post("/api/v1/imports/", {"kind": "ships", "file": file}, format="multipart")
    api.post("/api/v1/state-models/", {"definition": "{name: ZEBRA, states: {a: {}}}", "slug": "states"})
    part = {"name": "ZEBRA", "minimum": 0, "mean": 0, "maximum": 0}
    api.post("/api/v1/predictions/", {"type": "pump", "parts": [part]})
    note = api.post("/api/v1/mode-notes/", {"class": "daring", "type": "pump", "by": "cause", "key": "leak"}).json()
    work()
    pages_as("viewer").post("/fits/", {"text": "hours\n1\n2"})
    found = {}
    for hull, code in (("OWN", "daring"), ("ZEBRA", "zebra")):
        ids = {}
        for slug, kind in {
            "failure-reports": FailureReportKind,
            **{s: p.kind for s, p in RECORD_PAGES.items()},
        }.items():
            records = [
                r for r in kind.stored() if getattr(r, "hull", hull) == hull and (slug != "classes" or r.code == code)
            ]
            ids[slug] = records[0].pk
        api.post(
            f"/api/v1/failure-reports/{ids['failure-reports']}/photographs/", {"file": picture()}, format="multipart"
        )
        token = Token.objects.first()
        found[hull] = ids | {
            "hull": hull,
            "mode-notes": note["id"],
            "code": code,
            "photo": Photograph.objects.last().pk,
            "user": token.user_id,
            "token": token.pk,
            "table": UploadedTable.objects.get().pk,
            "import": Import.objects.first().pk,
            "match": SavedMatch.objects.get().pk,
            "change": Change.objects.filter(kind="ships").first().pk,
        }
    return found


def pages():
    """Each as its method, its address, and who may use it. An address with a field of a ship's is that ship's."""
    report, unit, user = "/reports/{failure-reports}/", "/units/{equipment}/", "/users/{user}/"
    readers = {
        "/healthz /sign-in/ /offline.js": ANYONE,
        "/ /methods/ /reports/ /reports/?csv=reports /reports/?xlsx=reports": SIGNED_IN,
        "/reports/?q=pump /reports/?withdrawn=true": SIGNED_IN,
        f"/ships/{{hull}}/ /ships/{{hull}}/?csv=equipment {unit} {unit}?csv=history-card {report}": SIGNED_IN,
        f"{report}photographs/{{photo}}/ {report}photographs/{{photo}}/?small": SIGNED_IN,
        "/reports/particulars/?hull={hull}&tag={hull}-1&date=2020-01-09": SIGNED_IN,
        "/classes/ /classes/daring/ /classes/daring/types/pump/ /plants/ /plants/plant/ /planning/": FLEET_WIDE,
        " ".join(f"/exports/{kind}.csv" for kind in FILE_KINDS if kind != "totals"): SIGNED_IN,
        "/exports/totals.xlsx": FLEET_WIDE,
        "/imports/{import}/refused/": ENGINEERS,
        " ".join(f"/classes/daring/{view}/" for view in ANALYSES): FLEET_WIDE,
        " ".join(f"/plants/plant/{view}/" for view in (*PLANT_VIEWS, "with-repair", "model")): FLEET_WIDE,
        "/designs/?a=plant&b=plant /plants/plant/states-seen/ /classes/daring/report/": FLEET_WIDE,
        "/state-models/states/ /classes/daring/types/pump/failure-modes/cause/?key=leak": FLEET_WIDE,
        "/data/ /quality/ /audit/ /audit/?csv=audit-trail": FLEET_WIDE,
    }
    forms = {
        f"/reports/new/ /reports/new/?hull={{hull}} {report}edit/ {report}close/": LOG_KEEPERS,
        f"/meters/?hull={{hull}} {unit}replace/ {unit}name-plate/": LOG_KEEPERS,
        f"/review/ {report}review/ /fit-out/?hull={{hull}}": ENGINEERS,
        "/imports/ /imports/{import}/ /imports/{import}/columns/ /imports/{import}/values/": ENGINEERS,
        "/new-plant/ /plants/plant/edit/ /new-state-model/ /state-models/states/edit/": ENGINEERS,
        "/fits/ /fits/{table}/ /state-models/ /predictions/pump/": FLEET_WIDE,
        f"/users/ /users/new/ {user} /status/": ADMINS,
        "/password/": SIGNED_IN,
    }
    buttons = {
        f"{unit}undo-replacement/ {report}standing/ {report}photographs/{{photo}}/withdraw/": LOG_KEEPERS,
        f"{user}password/ {user}unlock/ {user}tokens/ /tokens/{{token}}/revoke/": ADMINS,
        "/imports/matches/{match}/forget/ /plants/plant/standing/": ENGINEERS,
        "/plants/plant/redundancy/save/ /state-models/states/standing/": ENGINEERS,
        "/classes/daring/types/pump/failure-modes/cause/?key=leak": ENGINEERS,
        "/sign-out/": SIGNED_IN,
    }
    for table, methods in ((readers, ["get"]), (forms, ["get", "post"]), (buttons, ["post"])):
        yield from ((method, url, who) for urls, who in table.items() for url in urls.split() for method in methods)
    for slug in RECORD_PAGES:
        read, write = SIGNED_IN if slug in OF_A_SHIP else FLEET_WIDE, LOG_KEEPERS if slug in LOGS else ENGINEERS
        records, record = f"/records/{slug}/", f"/records/{slug}/{{{slug}}}/"
        yield from (("get", url, read) for url in (records, f"{records}?csv={slug}", record))
        new = f"{records}new/" + "?hull={hull}" * (slug in OF_A_SHIP[1:])
        yield from (("get", new, write), *(("post", url, write) for url in (new, record, f"{record}standing/")))


def routes():
    names = {"ships": "{hull}", "classes": "{code}", "equipment-types": "pump", "systems": "steering"}
    names |= {"failure-modes": "vib", "plant-models": "plant", "state-models": "states", "predictions": "pump"}
    fleet_wide = ("plant-models", "state-models", "predictions", "mode-notes")
    for slug in (*RECORD_PAGES, "failure-reports", *fleet_wide):
        read = FLEET_WIDE if slug in ("totals", *fleet_wide) else SIGNED_IN
        write, record = LOG_KEEPERS if slug in LOGS else ENGINEERS, f"{slug}/{names.get(slug, f'{{{slug}}}')}/"
        yield from (("get", f"{slug}/", read), ("get", record, read), ("post", f"{slug}/", write))
        yield from (
            ("post", f"{record}restore/", write),
            *((method, record, write) for method in ("put", "patch", "delete")),
        )
    report = "failure-reports/{failure-reports}/"
    yield from (("get", report + url, SIGNED_IN) for url in ("particulars/", "photographs/", "photographs/{photo}/"))
    yield from (
        ("post", f"{report}photographs/", LOG_KEEPERS),
        ("delete", f"{report}photographs/{{photo}}/", LOG_KEEPERS),
    )
    job, match = "imports/{import}/", "import-matches/{match}/"
    yield from (("get", url, ENGINEERS) for url in ("imports/", job, f"{job}refused/", "import-matches/", match))
    yield from (("post", url, ENGINEERS) for url in ("imports/", f"{job}run/", f"{job}undo/"))
    yield from (("delete", url, ENGINEERS) for url in (job, match))
    yield from (("get", "exports/failures.csv", SIGNED_IN), ("get", "exports/totals.csv", FLEET_WIDE))
    yield from (("get", f"classes/daring/{view}/", FLEET_WIDE) for view in (*ANALYSES, "types/pump/trend"))
    asked = ("state-models/states/probabilities/", "state-models/states/versions/", "predictions/pump/comparison/")
    yield from (("get", url, FLEET_WIDE) for url in (*asked, "plant-models/plant/states-seen/"))
    yield "post", "states/", FLEET_WIDE
    yield from (("get", "attention/", FLEET_WIDE), ("post", "fit/", FLEET_WIDE))
    yield from (("get", f"plant-models/plant/{view}/", FLEET_WIDE) for view in (*PLANT_VIEWS, "blocks", "versions"))
    computed = ("classes/daring/indices/", "classes/daring/types/pump/bathtub/", "plant-models/plant/reliability/")
    yield from (("get", url, FLEET_WIDE) for url in (*computed, "changes/", "changes/{change}/", ""))
    yield from (("get", url, ANYONE) for url in ("schema/", "docs/", "ships"))  # the last is only redirected


def everything():
    return [*pages(), *((method, f"/api/v1/{url}", who) for method, url, who in routes())]


def send(client, method, url, body=None):
    """The response, and whether the request changed anything. The change is then undone."""
    with transaction.atomic():
        before = Change.objects.count()
        options = {"format": "multipart"} if url.endswith(("photographs/", "fit/")) and method == "post" else {}
        response = getattr(client, method)(url, *([] if method == "get" else [body or {}]), **options)
        changed = Change.objects.count() > before
        transaction.set_rollback(True)
    return response, changed


@pytest.mark.parametrize("role", sorted(ANYONE))
def test_each_role_reaches_what_it_should_and_no_more(ships, user, role):
    browser, program = Client(), APIClient()
    if role != "anonymous":
        who = user(role, *["OWN"] * (role == "crew"))
        program.credentials(HTTP_AUTHORIZATION=f"Token {create_token(who)}")

    for method, address, allowed in everything():
        url, is_route = address.format_map(ships["OWN"]), address.startswith("/api/")
        if role != "anonymous" and "_auth_user_id" not in browser.session:
            browser.force_login(who)
        response, changed = send(program if is_route else browser, method, url)

        if role in allowed:
            assert response.status_code < 401 or (
                url.endswith(("/undo/", "/states-seen/")) and response.status_code == 409
            ), (method, url)
            assert address == "/sign-out/" or not response.get("Location", "").startswith("/sign-in/")
        elif role == "anonymous":
            assert response.status_code == 401 if is_route else response.url.startswith("/sign-in/"), (method, url)
        else:
            assert response.status_code == 403, (method, url)
        assert role in allowed or not changed
        assert role in FLEET_WIDE or b"zebra" not in response.getvalue().lower(), (method, url)


def test_crew_reach_nothing_of_another_ship(ships, pages_as, api_as):
    browser, program = pages_as("crew", "OWN"), api_as("crew", "OWN")
    theirs = [
        (m, a)
        for m, a, who in everything()
        if "crew" in who and a.format_map(ships["OWN"]) != a.format_map(ships["ZEBRA"])
    ]

    for method, address in theirs:
        response, changed = send(
            program if address.startswith("/api/") else browser, method, address.format_map(ships["ZEBRA"])
        )
        assert (response.status_code, changed) == (404, False), (method, address)

    mixed = ships["OWN"] | {"photo": ships["ZEBRA"]["photo"]}
    for method, address in ((method, address) for method, address in theirs if "{photo}" in address):
        assert (
            send(program if address.startswith("/api/") else browser, method, address.format_map(mixed))[0].status_code
            == 404
        )
    entry = {
        "hull": "ZEBRA",
        "tag": "ZEBRA-1",
        "date": "2020-03-01",
        "from": "2020-03-01",
        "to": "2020-03-01",
        "hours": 10,
        "kind": "check",
    }
    for slug in LOGS:
        own = f"/api/v1/{slug}/{ships['OWN'][slug]}/"
        body = {name: entry[name] for name in program.get(own).json() if name in entry}
        for method, url in (("post", f"/api/v1/{slug}/"), ("patch", own)):
            response, changed = send(program, method, url, body)
            assert (response.json(), changed) == ({"hull": ["Unknown ship 'ZEBRA'."]}, False)
    assert len(theirs) > 50


def patterns(resolver, above=""):
    for pattern in resolver.url_patterns:
        route = above + str(pattern.pattern).removeprefix("^")
        yield from patterns(pattern, route) if hasattr(pattern, "url_patterns") else [(route, pattern.callback)]


def test_no_page_or_route_is_left_out_of_these_tests(ships):
    resolver = get_resolver()
    covered = {
        (resolver.resolve(url.format_map(ships["OWN"]).split("?")[0]).route, method) for method, url, _ in everything()
    }

    for route, view in patterns(resolver):
        methods = {method for covered_route, method in covered if covered_route == route}
        assert methods >= set(getattr(view, "actions", ())) - {"head"}, route
        assert methods, route
