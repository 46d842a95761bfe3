"""A plant's results as sentences, charts and tables. Each function fills in one view's context."""

import math
from dataclasses import dataclass, replace
from typing import Any

from django.http import HttpRequest

from apps.dashboards.block_diagram import draw
from apps.dashboards.figures.base import Chart
from apps.dashboards.figures.plants import (
    ranking_figure,
    reliability_figure,
    steps_figure,
    survival_figure,
    top_event_figure,
)
from apps.dashboards.links import changed, slug_of, type_url
from apps.dashboards.panels.parts import Panels, Prose
from apps.dashboards.sentences import plant_sentence
from apps.fleet.models import to_code
from apps.indices.answers import mean_down_times, type_indices, type_names
from apps.indices.questions import DEFAULT_CONFIDENCE
from apps.indices.selection import Selection
from apps.indices.snapshots import load_snapshot
from apps.indices.tables import evidence_columns
from apps.indices.wear import hidden_wear
from apps.plants import assessment, tables
from apps.plants.assessment import PlantAnswer, PowerBand
from apps.plants.names import words
from apps.presentation.links import path_to
from apps.presentation.numbers import UNKNOWN, chance, counted, figure, listed, plain
from apps.presentation.tables import Column, Table, number_column
from reliability_engine.systems import Arrangement, TreeNode

_DIAGRAM_WIDTHS = {"wide": 1060, "narrow": 340}
_RANKED, _LISTED = 15, 100
_MOST_BAND_LINKS = 12
_WITH_A_LIFE = ("type", "rate", "mttf", "weibull")
_LEAST_DRAWN = 1e-10  # curves are of reliability, whose difference from 1 has no digits left below this

Context = dict[str, Any]


@dataclass(frozen=True)
class Diagram:
    title: str
    drawings: dict[str, Any]
    links: list[tuple[str, str, bool]]

    template = "parts/diagram_panel.html"


def diagram(
    answer: PlantAnswer, top: Arrangement, links: list[tuple[str, str, bool]], widths: dict[str, int] = _DIAGRAM_WIDTHS
) -> Diagram:
    code = answer.ship_class.code if answer.ship_class else ""
    drawings = {
        name: draw(top, width, lambda type_name: type_url(code, to_code(type_name))) for name, width in widths.items()
    }
    return Diagram(f"Block diagram for {plain(top.demand)}% power", drawings, links)


def band_links(
    request: HttpRequest, answer: PlantAnswer, chosen: PowerBand, anchor: str = ""
) -> list[tuple[str, str, bool]]:
    bands = answer.assessment.bands if 1 < len(answer.assessment.bands) <= _MOST_BAND_LINKS else ()
    return [
        (f"{tables.band_name(band)}%", changed(request, power=f"{band.up_to:.12g}", gate="") + anchor, band == chosen)
        for band in bands
    ]


def _loss(answer: PlantAnswer, band: PowerBand) -> str:
    return (
        "the top event"
        if answer.model.is_fault_tree
        else "losing full power"
        if band.up_to == 100
        else f"falling below {plain(band.up_to)}% power"
    )


def without_repair(request: HttpRequest, answer: PlantAnswer, band: PowerBand, form: Any) -> Context:
    found, simulated, is_tree = answer.assessment, answer.simulated, answer.model.is_fault_tree
    top = None if is_tree else assessment.arrangement(answer.case, band.up_to, found.hours, ())
    charts = []
    if not is_tree and any(it.reliability is not None for it in found.bands):
        charts.append(Chart("reliability", "Reliability against power", reliability_figure(found, simulated=simulated)))
    if not is_tree and any(it.mttf for it in found.bands):
        chart = steps_figure(found.bands, [it.mttf for it in found.bands], "MTTF, h", simulated=simulated)
        charts.append(Chart("mttf", "Mean time to failure against power", chart))
    panels: list[Any] = [tables.bands_table(answer, lambda it: changed(request, power=f"{it.up_to:.12g}") + "#diagram")]
    if found.curves and is_tree and (band.unreliability or 0) > _LEAST_DRAWN:
        panels.append(Chart("survival", "The top event against time", top_event_figure(found, simulated=simulated)))
    elif found.curves and not is_tree and band.reliability is not None:
        panels.append(Chart("survival", "Reliability against time", survival_figure(found, band, simulated=simulated)))
    panels += [diagram(answer, top, band_links(request, answer, band, "#diagram"))] if top else []
    if evidence := type_indices(list(answer.case.tallies)):
        shares, code = (
            {to_code(it.type): it.share for it in band.widened_by},
            answer.ship_class.code if answer.ship_class else "",
        )
        evidence.sort(key=lambda row: (-shares.get(row.type, 0), -(row.rate or 0)))
        worn = hidden_wear(load_snapshot(answer.ship_class), evidence, Selection()) if answer.ship_class else {}
        trending = any(row.trend for row in evidence)
        columns = evidence_columns(
            DEFAULT_CONFIDENCE, lambda row: type_url(code, row.type), with_trend=trending, worn=worn
        )
        columns.append(
            Column(
                "Share of the doubt",
                lambda row: f"{100 * shares[row.type]:.1f}" if shares else UNKNOWN,
                "",
                "%" if is_tree else f"% at {plain(band.up_to)}% power",
            )
        )
        caption = f"More data on {evidence[0].name} would narrow these limits most." * bool(shares)
        panels.append(Table("rates", columns, evidence, None, simulated, "The rates behind it", caption))
    return {"sentence": plant_sentence(band, found, top, is_tree=is_tree), "pair": charts, "panels": panels}


def with_repair(request: HttpRequest, answer: PlantAnswer, band: PowerBand, form: Any) -> Context:
    found, table = (
        answer.assessment,
        tables.repair_table(answer, lambda it: changed(request, power=f"{it.up_to:.12g}") + "#blocks"),
    )
    panels: Panels = [table] * bool(table.rows)
    if len(list(table.rows)) > 1:
        chart = steps_figure(
            found.bands,
            [it.down_hours for it in found.bands],
            f"Hours below that power, of {plain(found.hours)}",
            simulated=answer.simulated,
        )
        panels.insert(0, Chart("down", "Down time against power", chart))
    if blocks := [
        it for it in assessment.blocks(answer.case, band.up_to, found.hours)[1:] if it.availability is not None
    ]:
        name = Column(
            "Block",
            lambda row: words(row.name),
            "name",
            link=lambda row: changed(request, block=row.name, power=""),
            numeric=False,
        )
        columns = [name, number_column("For", "demand", plain, "%"), *tables.repair_columns(found.hours)]
        panels.append(
            Table(
                "blocks", columns, blocks, None, answer.simulated, f"Each block's share of {plain(band.up_to)}% power"
            )
        )
    if band.availability is None:
        sentence = f"Figures with repair need the share of time down of each component that matters.{_lacking(answer)}"
    else:
        how_often = (
            f", about once in {figure(band.mean_up_hours + (band.mean_down_hours or 0))} hours and for "
            f"{figure(band.mean_down_hours)} hours each time"
            if band.mean_up_hours
            else ""
        )
        state = "its top event holds" if answer.model.is_fault_tree else f"it is below {plain(band.up_to)}% power"
        sentence = f"With repair, {state} for {figure(100 * (band.unavailability or 0))}% of the time{how_often}."
        if found.expected_capacity is not None and len(found.bands) > 1:
            sentence += f" On average it falls short of full power by {figure(100 - found.expected_capacity)}%."
        if answer.case.tallies:
            sentence += " Repair times from the records leave out all waiting, so a ship is down for longer."
    return {"sentence": sentence, "panels": panels}


def _switches(request: HttpRequest, answer: PlantAnswer, band: PowerBand, form: Any) -> list[Any]:
    repair = [
        (label, changed(request, repair=value, gate=""), form.repaired == (value == "with"))
        for value, label in form.fields["repair"].choices
    ]
    return [switch for switch in (("Risk", repair), ("Power", band_links(request, answer, band))) if switch[1]]


def _lacking(answer: PlantAnswer) -> str:
    names, own = answer.without_repair_time, answer.components
    timed = [name for name in names if any(getattr(own[name].spec, key) is not None for key in _WITH_A_LIFE)]
    lacks = (
        (timed, "There is no repair time for {}: give an mttr in the model, or repair hours in its type's reports."),
        (
            [name for name in names if name not in timed],
            "A chance over a mission does not give it, even with an mttr: give {} an availability, or a rate.",
        ),
    )
    said = "".join(f" {text.format(listed([*map(words, some)], 5))}" for some, text in lacks if some)
    return said + _down_times(answer, [own[name].spec.type for name in timed])


def _down_times(answer: PlantAnswer, types: list[str | None]) -> str:
    """A down time includes waiting, so it is offered and not taken as a repair time."""
    codes = {to_code(it) for it in types if it} & {tally.type for tally in answer.case.tallies}
    means = mean_down_times(load_snapshot(answer.ship_class), sorted(codes)) if answer.ship_class and codes else {}
    named = [f"{name} {figure(mean)} h" for name, mean in zip(type_names(list(means)), means.values(), strict=True)]
    return (
        f" The reports do give a mean down time, waiting included: {listed(named, 5)}. "
        "To count that, enter it as the mttr, under More in the editor."
    ) * bool(named)


def _unknown(answer: PlantAnswer, form: Any) -> str:
    lack = f"known share of time down.{_lacking(answer)}" if form.repaired else "chance over a mission."
    return f"Its probability is unknown, because a component has no {lack}"


def weakest_links(request: HttpRequest, answer: PlantAnswer, band: PowerBand, form: Any) -> Context:
    links, panels = (
        assessment.weakest_links(answer.case, band.up_to, answer.assessment.hours, form.repaired),
        list[Any](),
    )
    when = (
        "at any moment, with repair"
        if form.repaired
        else f"within {counted(answer.assessment.hours, 'hour')}, with no repair"
    )
    sentences = [
        _unknown(answer, form)
        if links.probability is None
        else f"The chance of {_loss(answer, band)} is {chance(links.probability)} {when}."
    ]
    if ranked := [row for row in links.importance[:_RANKED] if (row.criticality or 0) > 0]:
        share = ranked[0].criticality or 0
        tied = [words(row.event) for row in links.importance if math.isclose(row.criticality or 0, share, rel_tol=1e-6)]
        weakest = f"link is {tied[0]}," if len(tied) == 1 else f"links are {listed(tied, 3)}, each"
        sentences.append(f"The weakest {weakest} with {100 * share:.0f}% of the risk.")
        chart = ranking_figure(
            [words(row.event) for row in ranked],
            [100 * (row.criticality or 0) for row in ranked],
            "Share of the risk, %",
            simulated=answer.simulated,
        )
        panels.append(
            Chart(
                "criticality",
                "Criticality",
                chart,
                "The shares need not add up to 100%: a loss may need several failures, or have several causes."
                + " Units in parallel are ranked one by one, so the weakest stage may not hold the weakest link."
                * (not answer.model.is_fault_tree),
            )
        )
    if links.cut_set_count is None:
        paragraphs = ["A tree with not, xor, nand or nor has no minimal cut sets: in it a failure can help."]
    else:
        sentences.append(
            (
                f"There {'is' if len(links.single_points) == 1 else 'are'} "
                f"{counted(len(links.single_points), 'single point')} of failure."
            ).replace(" 0 ", " no ")
        )
        paragraphs = [
            f"The failure of any one of these is enough to lose it: {'; '.join(map(words, links.single_points))}."
        ] * bool(links.single_points)
    paragraphs += [f"These cannot matter here: {'; '.join(map(words, links.irrelevant))}."] * bool(links.irrelevant)
    panels += [Prose("What the structure says", paragraphs)] * bool(paragraphs)
    found = [tables.cut_sets_table(links), tables.importance_table(links.importance, _LISTED, answer)]
    if not form.repaired and answer.model.has_standby:
        found[0] = replace(
            found[0],
            caption=(
                f"{found[0].caption} Without repair a standby block is one event; with repair its members are listed."
            ),
        )
    panels += [table.marked(answer.simulated) for table in found if table.rows]
    return {"sentence": " ".join(sentences), "panels": panels, "switches": _switches(request, answer, band, form)}


def fault_tree(request: HttpRequest, answer: PlantAnswer, band: PowerBand, form: Any) -> Context:
    gate, hours = form.cleaned_data["gate"] or None, answer.assessment.hours
    top = assessment.fault_tree(answer.case, band.up_to, hours, form.repaired, gate)
    rows: list[Context] = []
    waiting: list[tuple[TreeNode | None, int]] = [(top, 0)]
    while waiting:
        node, depth = waiting.pop()
        url = node and node.more and changed(request, gate=node.name)
        name = node and (node.name if answer.model.is_fault_tree else words(node.name))
        rows.append({"node": node, "name": name, "open": depth < 2, "url": url})
        if node and node.inputs:
            likeliest_first = sorted(node.inputs, key=lambda it: -(it.probability or 0))
            waiting += [(None, depth), *((other, depth + 1) for other in reversed(likeliest_first))]
    when = "at any moment, with repair" if form.repaired else f"within {counted(hours, 'hour')}, with no repair"
    sentence = (
        _unknown(answer, form)
        if top.probability is None
        else f"The chance of {gate or _loss(answer, band)} is {chance(top.probability)} {when}."
    )
    export_url = path_to("plant-open-psa", slug_of(request)) + changed(request, gate="")
    return {
        "sentence": sentence,
        "tree": rows,
        "inexact": answer.model.has_standby and not form.repaired,
        "export_url": top.probability is not None and export_url,
        "switches": _switches(request, answer, band, form),
        "top_url": gate and changed(request, gate=""),
    }
