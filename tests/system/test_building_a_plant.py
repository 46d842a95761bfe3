import math

import pytest
import yaml
from playwright.sync_api import expect

from apps.demo.published_cases import FOLDER
from tests.running_site import wait_for


class Editor:
    """Works the page by its labels, as a user does."""

    def __init__(self, page, name, ship_class):
        self.page = page
        page.goto("/plants/")
        page.get_by_role("link", name="Build a plant").click()
        page.wait_for_load_state()
        page.get_by_label("Plant's name").fill(name)
        page.get_by_label("Mission, h").fill("100")
        self._redrawn(lambda: page.get_by_label("Rates from the class").select_option(ship_class))

    def _redrawn(self, act):
        form = self.page.locator("#editor").element_handle()
        act()
        wait_for(lambda: not form.evaluate("form => form.isConnected"))

    def add(self, block, type_code=None, **fields):
        """Returns the new item's number."""
        before, row = self._numbers(), self.page.locator(f'[data-block="{block}"]')
        if type_code:
            row.get_by_role("combobox").select_option(f"type:{type_code}")
        self._redrawn(row.get_by_role("button", name="Add" if type_code else "Add a block", exact=True).click)
        [number] = self._numbers() - before
        for label, value in fields.items():
            field = self.page.locator(f'[data-item="{number}"]').get_by_label(label.replace("_", " ")).first
            field.select_option(value) if label == "Arrangement" else field.fill(str(value))
        return number

    def _numbers(self):
        return set(self.page.locator("[data-item]").evaluate_all("all => all.map(it => it.dataset.item)"))


@pytest.mark.slow
def test_an_engineer_builds_a_plant_and_a_crews_report_lowers_the_ships_readiness(embedded, visit):
    with embedded.serving() as site:
        token = embedded.last_line("create_token", "admin")
        site.api(token, "ships/", {"hull": "D1", "class": "daring"})
        for tag in ("P1", "P2"):
            site.api(token, "equipment/", {"hull": "D1", "tag": tag, "type": "pump"})
        site.api(
            token, "totals/", {"class": "daring", "type": "pump", "failures": 10, "unit_hours": 1e4, "source": "x"}
        )
        page = visit(site, "chief", embedded.last_line("create_user", "chief", "--role", "engineer"))
        crew = visit(site, "oiler", embedded.last_line("create_user", "oiler", "--role", "crew", "--hull", "D1"))

        editor = Editor(page, "Feed", "daring")
        editor.add(editor.add(0, Block="pumps", Copies="port, starboard"), "pump", Capacity=50)
        expect(page.locator("#chart-reliability")).to_contain_text(f"{math.exp(-0.2):.5f}")
        expect(page.locator("#preview")).to_contain_text("2 of 2 for 100%")
        page.get_by_text("Tags aboard").click()
        page.get_by_label("pump.port").fill("P1")
        page.get_by_label("pump.starboard").fill("P2")
        page.get_by_role("button", name="Save").click()
        page.goto("/ships/D1/")
        page.get_by_role("link", name="Readiness: Feed").click()
        expect(page.locator(".answer")).to_contain_text(f"full power now, with a chance of {math.exp(-0.2):.5f}")

        crew.get_by_role("main").get_by_role("link", name="Report a failure").click()
        crew.get_by_label("Equipment", exact=True).fill("P2")
        crew.get_by_label("Yes: it stopped").check()
        crew.get_by_label("Cause", exact=True).select_option("vibration")
        crew.get_by_role("button", name="File the report").click()

        expect(page.locator(".answer")).to_contain_text(
            f"50% power now, with a chance of {math.exp(-0.1):.5f}", timeout=30_000
        )
        expect(page.locator(".answer")).to_contain_text("Repairing pump, starboard would help most")
        expect(page.locator("#diagram")).to_contain_text("OUT")
        assert visit.problems == []


@pytest.mark.slow
def test_st_laurent_is_built_without_its_text(embedded, visit):
    model = yaml.safe_load((FOLDER / "st-laurent.yaml").read_text())

    def build(editor, block, name):
        if component := model["components"].get(name):
            editor.add(block, component["type"], Capacity=component.get("capacity", ""))
            return
        spec = model["blocks"][name]
        kind, copies = next(key for key in spec if key not in ("capacity", "copies")), spec.get("copies", "")
        copies = ", ".join(copies) if isinstance(copies, list) else copies
        number = editor.add(block, Block=name, Arrangement=kind, Copies=copies, Up_to=spec.get("capacity", ""))
        for member in spec[kind]:
            build(editor, number, member)

    with embedded.serving() as site:
        embedded.last_line("import_records", "totals", str(FOLDER / "st-laurent-totals.csv"))
        page = visit(site, "chief", embedded.last_line("create_user", "chief", "--role", "engineer"))
        editor = Editor(page, "Destroyer", "st-laurent")
        for name in model["blocks"]["plant"]["series"]:
            build(editor, 0, name)
        page.get_by_role("button", name="Save").click()

        for reliability in ("0.88759", "0.90333", "0.98189", "0.99936", "0.99937"):
            expect(page.locator("#table-bands")).to_contain_text(reliability)
        assert visit.problems == []


@pytest.mark.slow
def test_what_is_typed_while_the_editor_is_drawn_afresh_is_kept(embedded, visit):
    with embedded.serving() as site:
        embedded.last_line("import_records", "totals", str(FOLDER / "st-laurent-totals.csv"))
        page = visit(site, "chief", embedded.last_line("create_user", "chief", "--role", "engineer"))
        editor, held = Editor(page, "Feed", "st-laurent"), []
        first = editor.add(0, "main-boiler")
        capacity = page.locator(f'[data-item="{first}"]').get_by_label("Capacity")
        page.route("**/new-plant/", lambda route: held.append(route))

        page.get_by_role("button", name="Add", exact=True).click()
        wait_for(lambda: page.evaluate("1") and held)
        page.get_by_label("Mission, h").fill("250")
        page.get_by_label("A proposal").check()
        capacity.press_sequentially("5")
        page.unroute("**/new-plant/")
        expect(page.locator("[data-item]")).to_have_count(3)
        page.keyboard.type("0")

        expect(capacity).to_have_value("50")
        expect(page.get_by_label("Capacity").last).to_have_value("")
        expect(page.locator("#preview .answer")).to_contain_text("250 hours")
        page.get_by_role("button", name="Save").click()
        expect(page.get_by_role("heading", level=1)).to_have_text("Feed (proposed)")
        assert visit.problems == []


@pytest.mark.slow
def test_quick_additions_wait_their_turn_and_tags_follow_renamed_copies(embedded, visit):
    with embedded.serving() as site:
        embedded.last_line("import_records", "totals", str(FOLDER / "st-laurent-totals.csv"))
        page = visit(site, "chief", embedded.last_line("create_user", "chief", "--role", "engineer"))
        editor, held = Editor(page, "Feed", "st-laurent"), []
        block = editor.add(0, Block="boilers", Copies="port, stbd")
        page.route("**/new-plant/", lambda route: held.append(route))
        for number, code in ((block, "main-boiler"), (0, "main-feed-pump")):
            page.locator(f'[data-block="{number}"]').get_by_role("combobox").select_option(f"type:{code}")
            page.locator(f'[data-block="{number}"]').get_by_role("button", name="Add", exact=True).click()
        wait_for(lambda: page.evaluate("1") and held)
        page.unroute("**/new-plant/")
        expect(page.locator("[data-item]")).to_have_count(4)

        page.get_by_text("Tags aboard").click()
        page.get_by_label("main-boiler.port").fill("B-P")
        page.get_by_label("main-boiler.stbd").fill("B-S")
        for copies, boilers in (("port, s", ["port", "s"]), ("port,", ["port"]), ("left, right", ["left", "right"])):
            page.locator(f'[data-item="{block}"]').get_by_label("Copies").fill(copies)
            expect(page.locator("#tags label")).to_have_text(
                [*(f"main-boiler.{it}" for it in boilers), "main-feed-pump"]
            )
        page.get_by_role("button", name="Save").click()

        page.wait_for_url("**/plants/feed/")
        saved = yaml.safe_load(page.request.get("/plants/feed/model/?download").text())
        assert saved["tags"] == {"main-boiler.left": "B-P", "main-boiler.right": "B-S"}
        assert visit.problems == []
