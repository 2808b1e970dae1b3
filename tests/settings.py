"""Settings for the tests: a data folder of their own, and never a real server's services.

With MOORLINE_TEST_DATABASE=postgresql they run on a PostgreSQL that they start themselves.
"""

import atexit
import os
import shutil
import tempfile

from moorline.process import collect_garbage_seldom

collect_garbage_seldom()

_FOR_TESTS = ("SAMPLES", "REQUIRE_SAMPLES", "NO_SKIPS", "TEST_DATABASE")

for _name in list(os.environ):
    _ours = _name.startswith("MOORLINE_") and _name.removeprefix("MOORLINE_") not in _FOR_TESTS
    if _ours or _name in ("DATABASE_URL", "REDIS_URL", "EMAIL_URL"):
        del os.environ[_name]
_folder = tempfile.mkdtemp(prefix="moorline-test-")
atexit.register(shutil.rmtree, _folder, ignore_errors=True)
os.environ["MOORLINE_DATA_DIR"] = _folder

from moorline.settings import *  # noqa: E402, F403
from moorline.settings import DATA_DIR, DATABASES  # noqa: E402

_database = DATABASES["default"]
_database["CONN_MAX_AGE"] = 0
if os.environ.get("MOORLINE_TEST_DATABASE") == "postgresql":
    # It leads nowhere until conftest.py has started the server and filled in its address.
    _database.update(
        ENGINE="django.db.backends.postgresql", NAME="moorline", HOST=_folder, OPTIONS={}
    )
else:
    # A file, since threads cannot share a database in memory safely.
    _database["TEST"] = {"NAME": str(DATA_DIR / "test.sqlite3")}
    _database["OPTIONS"]["init_command"] = "PRAGMA journal_mode=WAL; PRAGMA synchronous=OFF"

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
# Pages draw their own plots, so that a test needs no job for them.
DRAWN_IN_REQUEST_RECORDS = None
AXES_ENABLED = False
# Look static files up on demand: listing them for each test client is slow.
WHITENOISE_AUTOREFRESH = True
