"""Importing a large bundle in a job, for a user who waits on a page."""

import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from tempfile import TemporaryFile
from typing import BinaryIO

from django.conf import settings
from django.core.exceptions import PermissionDenied
from django.db import transaction
from pydantic import Field

from campaigns.accounts import audit
from campaigns.accounts.models import Organisation, User
from campaigns.errors import InputError
from campaigns.jobs.attempt import Attempt
from campaigns.jobs.models import Job, JobQuerySet
from campaigns.jobs.queue import enqueue
from campaigns.storage import blobs
from campaigns.trials.exports.imports import import_bundle
from campaigns.trials.exports.models import Origin
from campaigns.trials.models import Campaign
from campaigns.trials.services.importing import Names
from campaigns.trials.stored import Stored
from campaigns.trials.validation import as_input_error

IMPORT = "import"


class _Request(Stored):
    """The first line of the stored file, which the bundle follows."""

    name: str
    owner: int
    by: int
    names: Names
    salt: str = Field(default_factory=secrets.token_hex)
    """Makes the file unlike any other, so that it can be removed afterwards."""


def order(source: BinaryIO, name: str, *, owner: Organisation, by: User, names: Names) -> Job:
    audit.require(by.acts_for(owner.pk), "Choose one of your own organisations.")
    request = _Request(name=name, owner=owner.pk, by=by.pk, names=names)
    with TemporaryFile(dir=settings.DATA_DIR) as file:
        file.write(request.model_dump_json().encode() + b"\n")
        shutil.copyfileobj(source, file, 2**20)
        stored = blobs.store(file)
    with transaction.atomic():
        job = enqueue(IMPORT, lane=_lane(by), subject=stored.sha256)
        audit.record("ordered", job, by=by, organisation_id=owner.pk)
    return job


def ordered_by(user: User) -> JobQuerySet:
    return Job.objects.filter(kind=IMPORT, lane=_lane(user))


def imported(job: Job, user: User) -> Campaign | None:
    """What the job has made, once it is done."""
    origins = Origin.objects.filter(job=job).values("campaign")
    return Campaign.objects.visible_to(user).filter(pk__in=origins).first()


def work(attempt: Attempt) -> None:
    attempt.progress(0.2, "Checking and reading the bundle’s files")
    with blobs.open_blob(attempt.job.subject, "the bundle") as stored:
        request = _Request.model_validate_json(stored.readline())
        by = User.objects.filter(pk=request.by, is_active=True).first()
        owner = Organisation.objects.filter(pk=request.owner).first()
        if by is None or owner is None:
            raise InputError("the user or organisation that sent the bundle is no longer here")
        with TemporaryFile(dir=settings.DATA_DIR) as bundle, _refusals():
            shutil.copyfileobj(stored, bundle, 2**20)
            bundle.seek(0)
            import_bundle(
                bundle, request.name, owner=owner, by=by, names=request.names, attempt=attempt
            )
    blobs.remove(attempt.job.subject)


def discard(job: Job) -> None:
    transaction.on_commit(lambda: blobs.remove(job.subject), robust=True)


@contextmanager
def _refusals() -> Iterator[None]:
    try:
        with as_input_error():
            yield
    except PermissionDenied as error:
        raise InputError(str(error)) from error


def _lane(user: User) -> str:
    return f"user-{user.pk}"
