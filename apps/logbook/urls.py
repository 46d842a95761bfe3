from django.contrib.auth.decorators import login_not_required
from django.urls import path
from django.views.generic import TemplateView

from apps.logbook.views import quality, records, reports, review, ships, trail, units

# A service worker may act only for addresses at or below its own, so it cannot be under /static/.
_service_worker = TemplateView.as_view(template_name="logbook/offline.js", content_type="text/javascript")

urlpatterns = [
    path("reports/", reports.report_list, name="reports"),
    path("reports/new/", reports.new_report, name="new-report"),
    path("reports/particulars/", reports.particulars, name="particulars"),
    path("reports/<int:number>/", reports.report_detail, name="report"),
    path("reports/<int:number>/edit/", reports.edit_report, name="edit-report"),
    path("reports/<int:number>/close/", reports.close_report, name="close-report"),
    path("reports/<int:number>/standing/", reports.report_standing, name="report-standing"),
    path("reports/<int:number>/photographs/<int:photo>/", reports.photograph, name="photograph"),
    path(
        "reports/<int:number>/photographs/<int:photo>/withdraw/",
        reports.withdraw_photograph,
        name="withdraw-photograph",
    ),
    path("reports/<int:number>/review/", review.review_report, name="review-report"),
    path("review/", review.review_queue, name="review"),
    path("ships/<path:hull>/", ships.ship_detail, name="ship"),
    path("meters/", ships.meters, name="meters"),
    path("fit-out/", ships.fit_out, name="fit-out"),
    path("units/<int:number>/", units.history_card, name="unit"),
    path("units/<int:number>/replace/", units.replace_unit, name="replace-unit"),
    path("units/<int:number>/name-plate/", units.correct_plate, name="correct-plate"),
    path("units/<int:number>/undo-replacement/", units.undo_replacing, name="undo-replacement"),
    path("records/<slug:slug>/", records.record_list, name="records"),
    path("records/<slug:slug>/new/", records.new_record, name="new-record"),
    path("records/<slug:slug>/<int:number>/", records.record_detail, name="record"),
    path("records/<slug:slug>/<int:number>/standing/", records.record_standing, name="record-standing"),
    path("quality/", quality.data_quality, name="quality"),
    path("audit/", trail.audit_trail, name="audit"),
    path("offline.js", login_not_required(_service_worker), name="service-worker"),
]
