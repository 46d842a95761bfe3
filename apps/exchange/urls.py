from django.urls import path

from apps.exchange import views

urlpatterns = [
    path("imports/", views.import_list, name="imports"),
    path("imports/<int:number>/", views.import_detail, name="import"),
    path("imports/<int:number>/columns/", views.import_columns, name="import-columns"),
    path("imports/<int:number>/values/", views.import_values, name="import-values"),
    path("imports/<int:number>/refused/", views.refused_rows, name="import-refused"),
    path("imports/matches/<int:number>/forget/", views.forget_match, name="forget-match"),
    path("exports/<slug:kind>.<slug:ending>", views.export, name="export"),
]
