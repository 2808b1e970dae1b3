"""Runs are stored small, and read back letter for letter."""

import hashlib
import json
import re
from zipfile import ZipFile

import pytest
from click.testing import CliRunner
from django.db import connection
from django.db.migrations.recorder import MigrationRecorder

from campaigns.errors import InputError
from campaigns.trials import packing
from campaigns.trials.models import Run
from campaigns.trials.models.run_content import RunBase, RunContent, unpacked
from moorline import pruning, schema
from moorline.backup.reading import Backup
from moorline.backup.restoring import restore
from moorline.cli import main
from tests.compatibility.release_samples import RELEASES


def noise(name, count):
    return json.dumps([hashlib.sha256(f"{name}{n}".encode()).hexdigest() for n in range(count)])


def store(cast, uploads, figures, **fields):
    """A run that lists as many files, and has 100 figures that only a run of that name shares."""
    run = Run(campaign=cast.trial, revision=1, summary={}, **fields)
    texts = '{"name": "Å"}', noise("file", uploads), noise(figures, 100), ""
    run.fill(packing.Texts(*(text.encode() for text in texts)))
    run.save()
    again = Run.objects.get(pk=run.pk)
    assert (again.settings, again.document) == ({"name": "Å"}, texts[2])
    return run.content


def test_a_run_costs_what_is_new_in_it_and_rests_on_one_base(cast, monkeypatch):
    monkeypatch.setattr(packing, "RUNS_ON_A_BASE", 4)
    first = store(cast, 1, "a")
    many = [store(cast, 3000 + day, day) for day in range(5)]
    # A hash holds 32 bytes that cannot be compressed: 96 kB for the files, 3.2 kB for the figures.
    assert len(many[0].base.packed) > 96_000
    assert all(3200 < len(content.difference) < 5000 for content in many[1:4])
    assert [content.base_id - first.base_id for content in many] == [1, 1, 1, 1, 2]
    cut = store(cast, 3004, 4, cut_at=cast.trial.created_at)
    assert cut.base_id != many[-1].base_id == store(cast, 3005, 5).base_id


def test_a_long_campaign_does_not_store_its_list_of_uploads_again(cast, monkeypatch):
    for name, value in {"RUNS_ON_A_BASE": 1, "REPEATED_BYTES": 5000, "LONGEST_CHAIN": 3}.items():
        monkeypatch.setattr(packing, name, value)
    # Each run adds 100 hashes of 32 bytes, so a base may repeat one run's but not two runs'.
    bases = [store(cast, 1000 + 100 * day, day).base for day in range(6)]
    parents = [base.parent and bases.index(base.parent) for base in bases]
    assert parents == [None, 0, 0, 2, 2, None]
    assert all(len(base.packed) < 12_000 for base in bases[1:5])

    *_, fifth, _ = runs = list(Run.objects.order_by("pk"))
    pruning.delete(pruning.Batch(cast.trial.pk, [run.pk for run in runs[:4]], 0), "")
    assert list(RunBase.objects.order_by("pk")) == [bases[n] for n in (0, 2, 4, 5)]
    unpacked.cache_clear()
    assert fifth.document == noise(4, 100)
    pruning.delete(pruning.Batch(cast.trial.pk, [fifth.pk], 0), "")
    assert RunBase.objects.get() == bases[5]


def test_damage_and_a_newer_format_are_refused(cast):
    content, other = store(cast, 10, "a"), store(cast, 900, "b")
    base, difference = content.base.packed, content.difference
    flipped = base[:900] + bytes([base[900] ^ 1]) + base[901:]
    for wrong in (flipped, base[:-9], other.base.packed):
        with pytest.raises(InputError, match="damaged"):
            packing.unpack(wrong, difference)
    with pytest.raises(InputError, match="newer Moorline"):
        packing.unpack(base, b"\2" + difference[1:])


def test_the_check_names_the_runs_on_a_damaged_base(cast):
    sound, damaged = store(cast, 10, "a"), store(cast, 900, "b")
    assert sound.base != damaged.base
    assert CliRunner().invoke(main, ["check"]).exit_code == 0
    RunBase._base_manager.filter(pk=damaged.base_id).update(packed=damaged.base.packed[:-9])
    checked = CliRunner().invoke(main, ["check"])
    assert checked.exit_code == 1
    assert re.findall(r"run (\d+): this run is damaged", checked.output) == [str(damaged.run_id)]


def test_an_interrupted_conversion_goes_on_and_changes_no_run(transactional_db, settings, tmp_path):
    settings.FILES_DIR, path = tmp_path, RELEASES[0] / "backup.zip"
    with ZipFile(path) as archive:
        columns = json.loads(archive.read("manifest.json"))["tables"]["trials.run"]["columns"]
        lines = archive.read("tables/trials.run.jsonl").splitlines()
    rows = [dict(zip(columns, json.loads(line), strict=True)) for line in lines]

    def until_the_second_run(execute, sql, *rest):
        """Stop between storing that run's content and emptying its old columns."""
        if sql.startswith('UPDATE "trials_run" SET "settings"') and RunContent.objects.count() == 2:
            raise KeyboardInterrupt
        return execute(sql, *rest)

    stopping = connection.execute_wrapper(until_the_second_run)
    with stopping, pytest.raises(KeyboardInterrupt), path.open("rb") as file:
        restore(Backup(file, path.name))
    assert RunContent.objects.count() == RunBase.objects.count() == 1 < len(rows)

    # As if a worker of the earlier release had stored the other runs after the conversion.
    MigrationRecorder(connection).record_applied("trials", "0009_pack_runs")
    schema.upgrade()
    parts = "settings", "inputs", "document", "roadmap_document"
    found = {run.pk: [getattr(run, part) for part in parts] for run in Run.objects.all()}
    assert found == {row["id"]: [row[part] for part in parts] for row in rows}
