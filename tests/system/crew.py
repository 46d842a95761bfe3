"""A client that files reports through a fault, and afterwards checks what became of them."""

import http.client
import itertools
import json
import urllib.error
import urllib.request

from tests.running_site import wait_for

INDICES = "classes/daring/indices/"


class Crew:
    def __init__(self, installation, site):
        self.installation, self.site, self.acknowledged, self.unanswered = installation, site, set(), set()
        self._numbers = itertools.count()
        self.password = installation.last_line("create_user", "chief", "--role", "admin")
        self.token = installation.last_line("create_token", "chief")
        self.ask("ships/", {"hull": "D1", "class": "daring"})
        self.ask("equipment/", {"hull": "D1", "tag": "P1", "type": "pump"})
        self.ask("steaming-hours/", {"hull": "D1", "from": "2020-01-01", "to": "2020-12-31", "hours": 5000})
        model = {"name": "p", "class": "daring", "hours": 1, "top": "a", "components": {"a": {"type": "pump"}}}
        self.ask("plant-models/", {"definition": model})

    def ask(self, route, body=None):
        return self.site.api(self.token, route, body)

    def report(self, reference=None, **fields):
        """Returns the status of a refusal, 0 for no answer, or `None` if it was acknowledged."""
        reference = reference or f"R{next(self._numbers)}"
        self.unanswered.add(reference)
        try:
            self.ask(
                "failure-reports/", {"hull": "D1", "tag": "P1", "date": "2020-06-01", "reference": reference} | fields
            )
        except (OSError, http.client.HTTPException) as error:
            return getattr(error, "code", 0)
        self.acknowledged.add(reference)
        self.unanswered.discard(reference)
        return None

    def upload(self, content):
        body = (
            '--x\r\nContent-Disposition: form-data; name="kind"\r\n\r\nfailures\r\n'
            f'--x\r\nContent-Disposition: form-data; name="file"; filename="long.csv"\r\n\r\n{content}\r\n--x--\r\n'
        )
        headers = {"Authorization": f"Token {self.token}", "Content-Type": "multipart/form-data; boundary=x"}
        request = urllib.request.Request(f"{self.site.url}/api/v1/imports/", body.encode(), headers)
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request, timeout=60) as response:
            return f"imports/{json.load(response)['id']}/"

    def check_the_end(self, imported=0):
        """What was acknowledged is there once, what was not can be sent again, and the figures count each once."""
        stored = []
        for number in itertools.count(1):
            page = self.ask(f"failure-reports/?from=2020-06-01&page_size=1000&page={number}")
            stored += [row["reference"] for row in page["results"]]
            if not page["next"]:
                break
        assert len(stored) == len(set(stored))
        assert self.acknowledged <= set(stored) <= self.acknowledged | self.unanswered
        assert {self.report(reference) for reference in list(self.unanswered)} <= {None}

        failures = len(self.acknowledged) + imported
        [row] = self.site.fresh(self.token, INDICES, 150)["types"]
        assert (row["failures"], row["rate"]) == (failures, failures / 5000)
        [band] = self.site.fresh(self.token, "plant-models/p/reliability/", 150)["bands"]
        assert abs(band["mttf"] * failures / 5000 - 1) < 1e-8
        wait_for(lambda: self.site.health()["status"] == "ok", 90)
