"""Django's settings. With nothing set in the environment they describe the embedded server.

`DATABASE_URL`, `REDIS_URL`, `MOORLINE_S3_BUCKET` and `MOORLINE_URL` each switch one part to
the team server's. docs/operation.md lists every variable.
"""

import socket
from datetime import timedelta
from urllib.parse import urlsplit

import django_stubs_ext

from campaigns.jobs.kinds import QUEUES, VERDICTS
from moorline.settings import api, services
from moorline.settings.environment import choice, data_folder, number, public_url, secret_key, text

# Lets annotations such as ModelAdmin[Job] be evaluated.
django_stubs_ext.monkeypatch()

DATA_DIR = data_folder()
SECRET_KEY = secret_key(DATA_DIR)
DEBUG = text("MOORLINE_DEBUG") == "1"
# How long the database, the bucket or the mail server may stay silent before it counts as down.
SERVICE_WAIT_S = number("MOORLINE_WAIT_S", 20)

INSTALLED_APPS = [
    "frontend",
    "campaigns.accounts",
    "campaigns.fleet",
    "campaigns.jobs",
    "campaigns.submissions",
    "campaigns.trials",
    "campaigns.trials.classification",
    "campaigns.trials.exports",
    "campaigns.trials.motion",
    "campaigns.maturity",
    "moorline",
    "django.contrib.admin",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.humanize",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "django.forms",
    "axes",
    "django_filters",
    "rest_framework",
    "drf_spectacular",
    "drf_spectacular_sidecar",
]
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "moorline.middleware.ContentPolicyMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "moorline.middleware.ClientAddressMiddleware",
    "moorline.middleware.request_log",
    # Before the check of the Host header, which is part of CommonMiddleware.
    "moorline.middleware.HealthCheckMiddleware",
    "moorline.middleware.LengthRequiredMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    # After the sign-in check, because it reads the body, and a stranger's files are not wanted.
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "campaigns.accounts.channel.ChannelMiddleware",
    "moorline.errors.LostFileMiddleware",
    "axes.middleware.AxesMiddleware",
    "campaigns.submissions.middleware.SubmissionMiddleware",
]
ROOT_URLCONF = "moorline.urls"
WSGI_APPLICATION = "moorline.wsgi.application"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "APP_DIRS": True,
        "OPTIONS": {
            "builtins": [
                "campaigns.submissions.tags",
                "frontend.templatetags.alarms",
                "frontend.templatetags.blocks",
                "frontend.templatetags.markup",
                "frontend.templatetags.moorline",
            ],
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ],
        },
    }
]
FORM_RENDERER = "frontend.forms.renderer.Renderer"
LANGUAGE_CODE = "en-gb"
FORMAT_MODULE_PATH = "campaigns.accounts.formats"
TIME_ZONE = "UTC"
USE_TZ = True

# Database and files

DATABASES = {"default": services.database(DATA_DIR, SERVICE_WAIT_S)}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
FILES_DIR = DATA_DIR / "files"
CACHE_DIR = DATA_DIR / "cache"
CACHE_BYTES = int(number("MOORLINE_CACHE_MB", 2048) * 2**20)
S3 = services.bucket()

# Static files are served from the packages that hold them, so nothing needs collecting.

STATIC_URL = "/static/"
WHITENOISE_USE_FINDERS = True
WHITENOISE_AUTOREFRESH = DEBUG

# Jobs

REDIS_URL = services.redis_url()
JOB_LEASE = timedelta(seconds=number("MOORLINE_LEASE_S", 30 if REDIS_URL else 10))
CELERY_BROKER_URL = REDIS_URL or "memory://"
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_BROKER_TRANSPORT_OPTIONS = {
    "socket_connect_timeout": 2,
    "socket_timeout": 5,
    # An idle worker only listens, so it needs these to notice that the broker's machine is gone.
    "socket_keepalive": True,
    "socket_keepalive_options": {
        getattr(socket, name): value
        for name, value in {"TCP_KEEPIDLE": 30, "TCP_KEEPINTVL": 10, "TCP_KEEPCNT": 3}.items()
        if hasattr(socket, name)
    },
    # The sweeper resends a lost id. Kombu's own way of doing so kills a worker that is holding
    # one when Redis goes down.
    "ack_emulation": False,
}
CELERY_TASK_DEFAULT_QUEUE = VERDICTS
CELERY_TASK_IGNORE_RESULT = True
# A worker that is started without --queues takes all.
CELERY_TASK_QUEUES = {queue: {"routing_key": queue} for queue in QUEUES}
CELERY_WORKER_CANCEL_LONG_RUNNING_TASKS_ON_CONNECTION_LOSS = True  # none is acknowledged late
CELERY_WORKER_CONCURRENCY = int(number("MOORLINE_WORKER_PROCESSES", 2))
CELERY_WORKER_MAX_MEMORY_PER_CHILD = 2 * 2**20  # in KiB; checked between jobs
CELERY_WORKER_PREFETCH_MULTIPLIER = 1

# Signing in

AUTH_USER_MODEL = "accounts.User"
AUTHENTICATION_BACKENDS = [
    "axes.backends.AxesStandaloneBackend",
    "django.contrib.auth.backends.ModelBackend",
]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("UserAttributeSimilarity", "MinimumLength", "CommonPassword", "NumericPassword")
]
LOGIN_URL = "login"
LOGIN_REDIRECT_URL = "home"
LOGOUT_REDIRECT_URL = "login"
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=15)
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_RESET_ON_SUCCESS = True
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_LOCKOUT_TEMPLATE = "accounts/locked.html"
AXES_ENABLE_RETRY_AFTER_HEADER = True
AXES_VERBOSE = False

# Gunicorn

WEB_BIND = text("MOORLINE_BIND", "127.0.0.1:8000")
WEB_PROCESSES = int(number("MOORLINE_WEB_PROCESSES", 2))

# The address that people use. An https one means a proxy that ends TLS stands in front.

PUBLIC_URL = public_url()
_public = urlsplit(PUBLIC_URL)
_host = _public.hostname or "localhost"
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]", f"[{_host}]" if ":" in _host else _host]
CSRF_TRUSTED_ORIGINS = [PUBLIC_URL] if PUBLIC_URL else []
BEHIND_TLS_PROXY = _public.scheme == "https"
if BEHIND_TLS_PROXY:
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = True
    SECURE_REDIRECT_EXEMPT = ["^healthz$", "^readyz$"]
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = True
    SECURE_HSTS_PRELOAD = True
    SESSION_COOKIE_SECURE = True
    CSRF_COOKIE_SECURE = True

MOORLINE_SITE_URL = PUBLIC_URL or "http://127.0.0.1:8000"

MOORLINE_EMAIL = bool(text("EMAIL_URL"))
globals().update(services.mail_server())
EMAIL_TIMEOUT = SERVICE_WAIT_S
DEFAULT_FROM_EMAIL = text("MOORLINE_EMAIL_FROM", f"moorline@{_host}")

# Plotly styles its elements inline and saves images through blobs.
CONTENT_SECURITY_POLICY = (
    "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; "
    "object-src 'none'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
)

# The seal on signed reports. The file is read at each use, so it can be renewed without a restart.

SEAL_CERTIFICATE = text("MOORLINE_SEAL_CERTIFICATE")
SEAL_PASSWORD = text("MOORLINE_SEAL_PASSWORD")

# Limits

MAX_UPLOAD_BYTES = int(number("MOORLINE_MAX_UPLOAD_MB", 1024) * 2**20)
MAX_REQUEST_BYTES = 4 * MAX_UPLOAD_BYTES
FILE_UPLOAD_HANDLERS = ["campaigns.storage.receiving.SpoolingUploadHandler"]
DATA_UPLOAD_MAX_NUMBER_FILES = 10_000
DATA_UPLOAD_MAX_NUMBER_FIELDS = 25_000
DATA_UPLOAD_MAX_MEMORY_SIZE = 32 * 2**20
# A campaign with more records than this has its plots drawn by a worker.
DRAWN_IN_REQUEST_RECORDS: int | None = 12_000

# The REST API

API_REQUESTS_PER_MINUTE = int(number("MOORLINE_API_RATE", 3000))
CACHES: dict[str, dict[str, object]] = {
    "default": {"BACKEND": "django.core.cache.backends.locmem.LocMemCache"}
}
if REDIS_URL:
    CACHES["shared"] = {
        "BACKEND": "django.core.cache.backends.redis.RedisCache",
        "LOCATION": REDIS_URL,
        "OPTIONS": {"socket_connect_timeout": 1, "socket_timeout": 1},
    }
REST_FRAMEWORK = api.REST_FRAMEWORK
SPECTACULAR_SETTINGS = api.SPECTACULAR_SETTINGS

# Logs

_log_format = choice("MOORLINE_LOG_FORMAT", "json" if REDIS_URL else "text", "json", "text")
_usual_level = "info" if _log_format == "json" else "warning"
_log_level = choice("MOORLINE_LOG_LEVEL", _usual_level, "debug", "info", "warning", "error").upper()
LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {
        "json": {"()": "moorline.logs.JSONFormatter"},
        "text": {"format": "%(asctime)s %(levelname)s %(message)s"},
    },
    "filters": {"requests": {"()": "moorline.logs.RequestFilter"}},
    "handlers": {
        "stderr": {
            "class": "logging.StreamHandler",
            "formatter": _log_format,
            "filters": ["requests"],
        }
    },
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {
        "moorline": {"level": _log_level},
        "campaigns": {"level": _log_level},
        "django": {"handlers": [], "level": "WARNING"},
        "django.request": {"level": "ERROR"},
        "gunicorn.error": {"level": "INFO", "handlers": [], "propagate": True},
        # Moorline logs each request itself, without the secrets that a path may hold.
        "gunicorn.access": {"level": "ERROR", "handlers": []},
        "waitress.queue": {"level": "ERROR"},
    },
}
