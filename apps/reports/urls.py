from django.urls import path

from apps.reports import views

urlpatterns = [
    path("reports/", views.report_list, name="reports"),
    path("reports/new/", views.new_report, name="new-report"),
    path("reports/<int:number>/", views.report_detail, name="report"),
]
