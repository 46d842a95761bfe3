"""One settings file, read from the environment. docs/operations.md lists the variables."""

import os
import re
from datetime import timedelta
from importlib.metadata import version
from importlib.resources import files
from pathlib import Path
from typing import Any

import environ
from django.core.exceptions import ImproperlyConfigured

from reliability_site.api_page import DESCRIPTION as API_DESCRIPTION
from reliability_site.home import data_folder, secret_key

DATA_FOLDER = data_folder()
_generated_key = secret_key(DATA_FOLDER)
SECRET_KEY = os.environ.get("FLEETREL_SECRET_KEY") or _generated_key
DEBUG = False
NAMED_HOSTS = os.environ.get("FLEETREL_HOSTS", "").replace(",", " ").split()
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]", *NAMED_HOSTS]


def _url(variable: str, *schemes: str) -> str:
    url = os.environ.get(variable, "").strip()
    if url and not url.startswith(tuple(f"{scheme}://" for scheme in schemes)):
        raise ImproperlyConfigured(f"{variable} must start with {schemes[0]}://, or be unset.")
    return url


def _setting(variable: str, usual: str, pattern: str, wanted: str) -> str:
    if not re.fullmatch(pattern, value := os.environ.get(variable, "").strip() or usual):
        raise ImproperlyConfigured(f"{variable} must be {wanted}, not '{value}'.")
    return value


DATABASES: dict[str, dict[str, Any]]
if _database_url := _url("DATABASE_URL", "postgresql", "postgres"):
    DATABASES = {"default": environ.Env.db_url_config(_database_url) | {"CONN_MAX_AGE": 60, "CONN_HEALTH_CHECKS": True}}
    DATABASES["default"].setdefault("OPTIONS", {}).setdefault("connect_timeout", 5)
else:
    DATABASES = {
        "default": {
            "ENGINE": "django.db.backends.sqlite3",
            "NAME": DATA_FOLDER / "fleetrel.sqlite3",
            "CONN_MAX_AGE": 60,
            "OPTIONS": {
                # A deferred transaction that starts to write fails at once if another is writing; this one waits.
                "transaction_mode": "IMMEDIATE",
                "timeout": 30,
                # FULL keeps an acknowledged report through a power cut. FAST drops a history without zeroing it first.
                "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL; PRAGMA secure_delete=FAST",
            },
        }
    }
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

BEHIND_PROXY = _setting("FLEETREL_HTTPS", "proxy" if _database_url else "off", "proxy|off", "proxy or off") == "proxy"
SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = BEHIND_PROXY
SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = BEHIND_PROXY
SECURE_HSTS_SECONDS = 365 * 24 * 3600 * BEHIND_PROXY
SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https") if BEHIND_PROXY else None
SECURE_REDIRECT_EXEMPT = ["^healthz$"]

REDIS_URL = _url("REDIS_URL", "redis", "rediss")
CELERY_BROKER_URL = REDIS_URL or "memory://localhost/"
CELERY_BROKER_TRANSPORT_OPTIONS: dict[str, Any] = (
    # A request must not wait on a broker that is down: the sweep finds the work later.
    {"socket_connect_timeout": 1, "socket_timeout": 5, "max_retries": 0} if REDIS_URL else {"polling_interval": 0.05}
)
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
# Named for the database, so that two installations can share a Redis.
CELERY_TASK_DEFAULT_QUEUE = f"fleetrel.{Path(DATABASES['default']['NAME']).name}"
LONG_WORK_QUEUE = f"{CELERY_TASK_DEFAULT_QUEUE}.long"
"""For what would hold up the indices. A worker takes both queues unless it is told which."""
CELERY_TASK_QUEUES = {name: {"routing_key": name} for name in (CELERY_TASK_DEFAULT_QUEUE, LONG_WORK_QUEUE)}
CELERY_TASK_ROUTES = {"fleetrel.long.*": {"queue": LONG_WORK_QUEUE}}
CELERY_TASK_IGNORE_RESULT = True
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
CELERY_WORKER_HIJACK_ROOT_LOGGER = False
CELERY_BEAT_SCHEDULER = "celery.beat:Scheduler"  # it keeps no file, since nothing is missed by starting afresh
CELERY_BEAT_SCHEDULE = {
    name: {"task": f"fleetrel.{name}", "schedule": 5.0, "options": {"expires": 10}} for name in ("sweep", "heartbeat")
}

INSTALLED_APPS = [
    "reliability_site",
    "apps.presentation",
    "apps.audit",
    "apps.accounts",
    "apps.fleet",
    "apps.reports",
    "apps.indices",
    "apps.plants",
    "apps.exchange",
    "apps.analyses",
    "apps.planning",
    "apps.logbook",
    "apps.dashboards",
    "apps.demo",
    "apps.operations",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.forms",
    "reliability_site.static_files.StaticFilesConfig",
    "axes",
    "django_filters",
    "django_htmx",
    "rest_framework",
    "drf_spectacular",
    "drf_spectacular_sidecar",
]

MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "reliability_site.middleware.content_security_policy",
    "reliability_site.middleware.refuse_nul_in_addresses",
    "reliability_site.middleware.refuse_options_of_writes",
    "reliability_site.middleware.bound_bodies",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "django.middleware.gzip.GZipMiddleware",
    "django.middleware.http.ConditionalGetMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "apps.accounts.middleware.SignInRequiredMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "axes.middleware.AxesMiddleware",
]

ROOT_URLCONF = "reliability_site.urls"
WSGI_APPLICATION = "reliability_site.wsgi.application"

# A wheel carries templates/ and static/ inside this package; a checkout has them beside it.
_package = Path(__file__).parent
_assets = _package if (_package / "templates").is_dir() else _package.parent

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [_assets / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "builtins": [
                "django.templatetags.static",
                "apps.presentation.templatetags.figures",
                "apps.presentation.templatetags.menu",
            ],
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ],
        },
    }
]
FORM_RENDERER = "apps.presentation.rendering.FormRenderer"

STATIC_URL = "/static/"
STATIC_ROOT = DATA_FOLDER / "static"
STATICFILES_DIRS = [_assets / "static", ("plotly", str(files("plotly") / "package_data"))]
STORAGES = {
    "default": {"BACKEND": "django.core.files.storage.FileSystemStorage"},
    "staticfiles": {"BACKEND": "whitenoise.storage.CompressedStaticFilesStorage"},
}

UPLOAD_FOLDER = DATA_FOLDER / "uploads"

# The page of meter readings has three fields for each of a ship's metered units.
DATA_UPLOAD_MAX_NUMBER_FIELDS = 20_000
# A model file of 2 MB takes up to three times that in a form.
DATA_UPLOAD_MAX_MEMORY_SIZE = 8 * 2**20

AUTH_USER_MODEL = "accounts.User"
LOGIN_URL = LOGOUT_REDIRECT_URL = "sign-in"
LOGIN_REDIRECT_URL = "home"
AUTHENTICATION_BACKENDS = ["axes.backends.AxesStandaloneBackend", "django.contrib.auth.backends.ModelBackend"]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator", "OPTIONS": {"min_length": 10}},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
    {"NAME": "django.contrib.auth.password_validation.UserAttributeSimilarityValidator"},
]
AXES_FAILURE_LIMIT, AXES_COOLOFF_TIME = 5, timedelta(minutes=15)
# Both together: a whole ship may share one address, and a stranger must not be able to lock out a name.
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_RESET_ON_SUCCESS = AXES_DISABLE_ACCESS_LOG = True
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = AXES_ENABLE_ADMIN = False
AXES_USERNAME_CALLABLE = "apps.accounts.lockout.name_tried"
AXES_CLIENT_IP_CALLABLE = "apps.accounts.lockout.client_address"
AXES_SENSITIVE_PARAMETERS = ["username"]  # people type passwords there; the address is logged
AXES_LOCKOUT_TEMPLATE = "accounts/locked.html"

USE_I18N = False
TIME_ZONE = "UTC"

REST_FRAMEWORK = {
    "EXCEPTION_HANDLER": "reliability_site.errors.refusal_in_words",
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "apps.accounts.api.TokenAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["apps.accounts.api.FleetWidePermission"],
    # Counted in each web process's own memory, so that crews can report while Redis is down.
    "DEFAULT_THROTTLE_CLASSES": [
        "rest_framework.throttling.UserRateThrottle",
        "rest_framework.throttling.AnonRateThrottle",
    ],
    "DEFAULT_THROTTLE_RATES": {
        "user": _setting(
            "FLEETREL_API_RATE", "6000/minute", r"[1-9]\d{0,6}/(second|minute|hour)", "such as 600/minute"
        ),
        "anon": "60/minute",
    },
    "NUM_PROXIES": int(BEHIND_PROXY),
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_CONTENT_NEGOTIATION_CLASS": "apps.presentation.api.Formats",
    "DEFAULT_PARSER_CLASSES": ["rest_framework.parsers.JSONParser", "rest_framework.parsers.FormParser"],
    "DEFAULT_FILTER_BACKENDS": ["apps.presentation.api.StrictFilters"],
    "DEFAULT_PAGINATION_CLASS": "apps.presentation.api.Pages",
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
    "UNICODE_JSON": False,  # an error may quote text that UTF-8 cannot encode
    "COERCE_DECIMAL_TO_STRING": False,
    "TEST_REQUEST_DEFAULT_FORMAT": "json",
}
SPECTACULAR_SETTINGS = {
    "TITLE": "FleetRel API",
    "VERSION": version("fleetrel"),
    "DESCRIPTION": API_DESCRIPTION,
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "SERVE_INCLUDE_SCHEMA": False,
    "POSTPROCESSING_HOOKS": [
        "drf_spectacular.hooks.postprocess_schema_enums",
        "apps.presentation.api.add_refusals",
        "reliability_site.api_glossary.add_descriptions",
        "reliability_site.api_page.add_guidance",
    ],
    "GET_LIB_DOC_EXCLUDES": "reliability_site.api_glossary.documented_for_developers",
    "COMPONENT_SPLIT_REQUEST": True,
    "AUTHENTICATION_WHITELIST": ["apps.accounts.api.TokenAuthentication"],
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "/static/icon.svg",
    "SWAGGER_UI_SETTINGS": {
        "deepLinking": True,
        "validatorUrl": None,
        "docExpansion": "none",
        "defaultModelExpandDepth": 4,
    },
}

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {
        "plain": {
            "()": "reliability_site.logs.WithoutSecrets",
            "fmt": "%(asctime)s %(levelname)s %(name)s: %(message)s",
        }
    },
    "handlers": {"console": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["console"], "level": "WARNING"},
    "loggers": {
        "django": {"handlers": [], "level": "WARNING"},
        "apps": {"level": _setting("FLEETREL_LOG_LEVEL", "WARNING", "INFO|WARNING|ERROR", "INFO, WARNING or ERROR")},
        "django.request": {"level": "ERROR"},
        "waitress.queue": {"level": "ERROR"},
    },
}
