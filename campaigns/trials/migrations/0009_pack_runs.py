"""Move each run's settings, inputs and results into their packed form.

Every run has a short transaction of its own, so an interrupted upgrade goes on where it stopped.
The old columns are emptied here, which leaves little to copy when the next migration drops them.
"""

import json
from typing import Any

from django.db import migrations, transaction

from campaigns.trials import packing


def pack_runs(apps: Any, schema_editor: object) -> None:
    runs = apps.get_model("trials", "Run").objects
    contents = apps.get_model("trials", "RunContent").objects.all()
    for pk in list(runs.filter(content=None).order_by("pk").values_list("pk", flat=True)):
        run = runs.get(pk=pk)
        settings, inputs = (
            json.dumps(v, separators=(",", ":")) for v in (run.settings, run.inputs)
        )
        parts = settings, inputs, run.document, run.roadmap_document
        texts = packing.Texts(*(part.encode() for part in parts))
        content = packing.pack(texts, contents, run.campaign_id, cut=run.cut_at is not None)
        if packing.texts_of(content) != texts:
            raise RuntimeError(f"Run {pk} does not read back as it was, so it was left unchanged.")
        with transaction.atomic():
            if content.base.pk is None:
                content.base.save()
            contents.create(run=run, base=content.base, difference=content.difference)
            runs.filter(pk=pk).update(settings={}, inputs={}, document="", roadmap_document="")


class Migration(migrations.Migration):
    atomic = False
    dependencies = [("trials", "0008_run_content")]
    operations = [migrations.RunPython(pack_runs)]
