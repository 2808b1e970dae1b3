"""Long jobs get a queue of their own."""

from django.apps.registry import Apps
from django.db import migrations, models
from django.db.backends.base.schema import BaseDatabaseSchemaEditor


def move_long_jobs(apps: Apps, schema_editor: BaseDatabaseSchemaEditor) -> None:
    jobs = apps.get_model("jobs", "Job").objects.using(schema_editor.connection.alias)
    jobs.filter(kind__in=["export", "compensate"]).update(queue="background")


class Migration(migrations.Migration):
    dependencies = [("jobs", "0001_initial")]

    operations = [
        migrations.RemoveConstraint(model_name="job", name="one_running_job_in_a_lane"),
        migrations.AddField(
            model_name="job",
            name="queue",
            field=models.CharField(db_default="verdicts", max_length=20),
        ),
        migrations.AddConstraint(
            model_name="job",
            constraint=models.UniqueConstraint(
                condition=models.Q(("state", "running")),
                fields=("lane", "queue"),
                name="one_running_job_in_a_lane_and_queue",
            ),
        ),
        migrations.RunPython(move_long_jobs, migrations.RunPython.noop),
    ]
