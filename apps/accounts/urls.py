from django.contrib.auth.views import LoginView, LogoutView
from django.urls import path

from apps.accounts import views
from apps.accounts.forms import SignInForm

urlpatterns = [
    path("sign-in/", LoginView.as_view(template_name="accounts/sign_in.html", form_class=SignInForm), name="sign-in"),
    path("sign-out/", LogoutView.as_view(), name="sign-out"),
    path("password/", views.own_password, name="own-password"),
    path("users/", views.user_list, name="users"),
    path("users/new/", views.user_form, name="new-user"),
    path("users/<int:number>/", views.user_form, name="user"),
    path("users/<int:number>/password/", views.new_password, name="new-password"),
    path("users/<int:number>/unlock/", views.lift_lock, name="lift-lock"),
    path("users/<int:number>/tokens/", views.new_token, name="new-token"),
    path("tokens/<int:number>/revoke/", views.revoke, name="revoke-token"),
]
