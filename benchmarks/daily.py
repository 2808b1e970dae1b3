"""A trial that has had years of daily uploads, at 12 heights. Needs Django running."""

import secrets
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

import numpy as np

from benchmarks.inputs import START, UNCERTAINTY
from campaigns.analysis.settings.parse import parse_settings
from campaigns.analysis.settings.sides import Side as SideSettings
from campaigns.demo.builder import DemoBuilder
from campaigns.jobs.worker import run_pending
from campaigns.readers.delivery import read_delivery
from campaigns.readers.files.originals import from_path
from campaigns.storage import blobs
from campaigns.trials import series, settings
from campaigns.trials.models import Side, Upload
from campaigns.trials.services import campaigns, uploads

_RECORDS_IN_A_DAY = 144


class DailyTrial:
    """Its days are those of the two files that `write_simulated` put in `folder`."""

    def __init__(self, folder: Path) -> None:
        self._files = {side: folder / f"{side}.csv" for side in Side.values}
        self._lines = {s: file.read_bytes().splitlines(True) for s, file in self._files.items()}
        self._sent = dict.fromkeys(Side.values, 0)
        demo = DemoBuilder(secrets.token_urlsafe())
        site = demo.site("Simulated site")
        own = {"name": "Simulated trial", "simulated": True, "uncertainty": UNCERTAINTY}
        self.campaign = campaigns.create_campaign(
            owner=site.owner,
            by=None,
            unit=demo.unit(demo.device_type("Simulated type"), "01"),
            site=site,
            reference=demo.reference("Simulated mast", site),
            **settings.as_fields(parse_settings(own)),
        )

    def send(self, side: str) -> None:
        """Upload that side's next day, as a buoy's operator would."""
        day, lines = self._sent[side], self._lines[side]
        records = lines[1 + day * _RECORDS_IN_A_DAY :][:_RECORDS_IN_A_DAY]
        content = b"".join([lines[0], *records])
        uploads.accept_upload(self.campaign, side, _name(side, day), content, by=None)
        self._sent[side] += 1

    def skip_to(self, days: int) -> None:
        """Put in the uploads up to that day as if each had been read, and analyse them once."""
        for side in Side.values:
            Upload.objects.bulk_create(self._read_uploads(side, range(self._sent[side], days)))
            self._sent[side] = days
        campaigns.reanalyse(self.campaign, by=None)
        run_pending()

    def _read_uploads(self, side: str, days: range) -> list[Upload]:
        """They are cut from one parsed file, and have no originals."""
        options = SideSettings()
        whole = read_delivery(from_path(self._files[side]), options.read_options())
        (stream,), (file,), rows = whole.streams, whole.files, []
        for day in days:
            name, first = _name(side, day), START + timedelta(days=day)
            last, sha256 = first + timedelta(hours=23, minutes=50), secrets.token_hex(32)
            found = {"records": _RECORDS_IN_A_DAY, "first": first, "last": last}
            delivery = replace(
                whole,
                sources=(replace(whole.source, name=name, sha256=sha256, **found),),  # type: ignore[arg-type]
                files=(file._replace(name=name),),
                streams=(stream.take(np.arange(_RECORDS_IN_A_DAY) + day * _RECORDS_IN_A_DAY),),
            )
            rows.append(
                Upload(
                    campaign=self.campaign,
                    side=side,
                    name=name,
                    sha256=sha256,
                    size=0,
                    state=Upload.State.READ,
                    parsed=blobs.store(series.to_parquet(delivery)).sha256,
                    parsed_with=series.reading_key(options),
                    formats=list(whole.source.formats),
                    **found,
                )
            )
        return rows


def _name(side: str, day: int) -> str:
    return f"{side}-{START + timedelta(days=day):%Y-%m-%d}.csv"
