"""The WSGI application, for gunicorn and waitress."""

from django.core.wsgi import get_wsgi_application
from django.urls import reverse

from moorline.bootstrap import setup_django
from moorline.database import limit_database_waits
from moorline.process import freeze_loaded_code, with_room_for_calls

setup_django(migrate=False)
limit_database_waits()
application = with_room_for_calls(get_wsgi_application())
# Loads every view now, so that the first visitor does not wait for it.
reverse("home")
freeze_loaded_code()
