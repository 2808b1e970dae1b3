from importlib import import_module
from typing import Any

from django.db import migrations


def pack_late_runs(apps: Any, schema_editor: Any) -> None:
    """A worker of the earlier release that was left running may have stored more meanwhile."""
    if schema_editor.connection.vendor == "postgresql":
        schema_editor.execute("LOCK TABLE trials_run")
        schema_editor.execute("SET CONSTRAINTS ALL IMMEDIATE")  # else no column can be dropped
    import_module("campaigns.trials.migrations.0009_pack_runs").pack_runs(apps, schema_editor)


class Migration(migrations.Migration):
    dependencies = [("trials", "0009_pack_runs")]

    operations = [
        migrations.RunPython(pack_late_runs),
        migrations.RemoveField(model_name="run", name="settings"),
        migrations.RemoveField(model_name="run", name="inputs"),
        migrations.RemoveField(model_name="run", name="document"),
        migrations.RemoveField(model_name="run", name="roadmap_document"),
    ]
