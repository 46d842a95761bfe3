from django.urls import path
from django.views.generic import TemplateView

from apps.dashboards.views import (
    analyses,
    class_report,
    data,
    designs,
    editor,
    equipment,
    fits,
    fleet,
    notes,
    planning,
    plants,
    predictions,
    states,
)

urlpatterns = [
    path("", fleet.home, name="home"),
    path("classes/", equipment.class_list, name="classes"),
    path("classes/<str:code>/", equipment.class_rates, name="class"),
    path("classes/<str:code>/types/<str:type_code>/", equipment.equipment_type, name="equipment-type"),
    path("classes/<str:code>/types/<str:type_code>/lifetimes/", analyses.lifetimes, name="lifetimes"),
    *(
        path(f"classes/<str:code>/{of}{name}/", getattr(analyses, name), name=name)
        for name in ("availability", "pareto", "comparisons")
        for of in ("", "types/<str:type_code>/")
    ),
    path("fits/", fits.upload, name="fits"),
    path("fits/<int:number>/", fits.fitted, name="fit"),
    path("plants/", plants.plant_list, name="plants"),
    path("plants/<str:slug>/", plants.plant_detail, name="plant"),
    path("plants/<str:slug>/with-repair/", plants.with_repair, name="plant-repair"),
    path("plants/<str:slug>/weakest-links/", plants.weakest_links, name="plant-links"),
    path("plants/<str:slug>/fault-tree/", plants.fault_tree, name="plant-tree"),
    path("plants/<str:slug>/open-psa/", plants.export_tree, name="plant-open-psa"),
    path("plants/<str:slug>/readiness/", plants.ship_readiness, name="plant-readiness"),
    path("plants/<str:slug>/board/", plants.board, name="plant-board"),
    path("plants/<str:slug>/model/", plants.model, name="plant-model"),
    path("plants/<str:slug>/edit/", editor.edit, name="plant-edit"),
    path("plants/<str:slug>/standing/", editor.withdraw_plant, name="plant-standing"),
    path("new-plant/", editor.edit, name="new-plant"),
    path("designs/", designs.compare, name="designs"),
    path("planning/", planning.planning, name="planning"),
    *(
        path(f"classes/<str:code>/types/<str:type_code>/{name}/", getattr(planning, name.replace("-", "_")), name=name)
        for name in ("replacement", "overhauls", "failure-modes", "repair-crews", "costs")
    ),
    path("classes/<str:code>/types/<str:type_code>/failure-modes/<str:by>/", notes.mode_note, name="mode-note"),
    path("classes/<str:code>/costs/", planning.costs, name="costs"),
    path("classes/<str:code>/spares/", planning.spares, name="spares"),
    path("classes/<str:code>/report/", class_report.class_report, name="class-report"),
    path("plants/<str:slug>/mission-length/", planning.mission_length, name="plant-mission"),
    path("plants/<str:slug>/redundancy/", planning.redundancy, name="plant-redundancy"),
    path("plants/<str:slug>/redundancy/save/", planning.save_redundancy, name="plant-save-design"),
    path("plants/<str:slug>/states-seen/", planning.states_seen, name="plant-states"),
    path("predictions/<str:code>/", predictions.prediction, name="prediction"),
    path("state-models/", states.state_models, name="state-models"),
    path("state-models/<str:slug>/", states.state_model, name="state-model"),
    path("state-models/<str:slug>/edit/", states.edit, name="edit-state-model"),
    path("state-models/<str:slug>/standing/", states.standing, name="state-model-standing"),
    path("new-state-model/", states.edit, name="new-state-model"),
    path("data/", data.data, name="data"),
    path("methods/", TemplateView.as_view(template_name="dashboards/methods.html"), name="methods"),
]
