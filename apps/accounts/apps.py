from django.apps import AppConfig


class AccountsConfig(AppConfig):
    name = "apps.accounts"

    def ready(self) -> None:
        from axes.signals import user_locked_out

        from apps.accounts.lockout import note_lockout

        user_locked_out.connect(note_lockout)
