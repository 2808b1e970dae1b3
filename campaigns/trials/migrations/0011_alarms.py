import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("trials", "0010_drop_unpacked_columns"),
    ]

    operations = [
        migrations.AddField(
            model_name="notice",
            name="email_gathered",
            field=models.BooleanField(default=False),
        ),
        migrations.AlterField(
            model_name="notice",
            name="kind",
            field=models.CharField(
                choices=[
                    ("alarm_raised", "Alarm"),
                    ("alarm_cleared", "Alarm cleared"),
                    ("data_stopped", "Data stopped"),
                    ("verdict_changed", "Verdict changed"),
                    ("coverage_complete", "Coverage complete"),
                    ("released_change", "Change in a released period"),
                    ("review", "Review"),
                    ("access_given", "Access given"),
                    ("access_ended", "Access ended"),
                ],
                max_length=20,
            ),
        ),
        migrations.CreateModel(
            name="Alarm",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "code",
                    models.CharField(
                        choices=[
                            ("silent", "Silent"),
                            ("adrift", "Adrift"),
                            ("frozen", "Frozen values"),
                            ("gain", "Speeds off"),
                            ("compass", "Compass off"),
                            ("height_lost", "Heights lost"),
                            ("housekeeping", "Housekeeping"),
                        ],
                        max_length=20,
                    ),
                ),
                (
                    "subject",
                    models.CharField(
                        blank=True,
                        help_text="The signal of a housekeeping alarm, or “reference” if that side is silent.",
                        max_length=200,
                    ),
                ),
                ("message", models.TextField()),
                ("since", models.DateTimeField(help_text="When the fault began.")),
                (
                    "until",
                    models.DateTimeField(
                        blank=True,
                        help_text="The end of its latest evidence. A silence has one once it has left a gap.",
                        null=True,
                    ),
                ),
                ("raised_at", models.DateTimeField()),
                ("cleared_at", models.DateTimeField(blank=True, null=True)),
                ("announced", models.BooleanField(default=False, editable=False)),
                ("acknowledged_at", models.DateTimeField(blank=True, null=True)),
                ("acknowledged_by", models.CharField(blank=True, max_length=400)),
                ("note", models.CharField(blank=True, max_length=500)),
                ("noted_by_oem", models.BooleanField(default=False, editable=False)),
                (
                    "moves_event",
                    models.BooleanField(
                        default=False,
                        editable=False,
                        help_text="Whether the event's period follows the fault: until someone changes it.",
                    ),
                ),
                (
                    "campaign",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="alarms",
                        to="trials.campaign",
                    ),
                ),
                (
                    "event",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="alarms",
                        to="trials.event",
                    ),
                ),
            ],
            options={
                "ordering": ["-pk"],
                "constraints": [
                    models.UniqueConstraint(
                        condition=models.Q(("cleared_at", None)),
                        fields=("campaign", "code", "subject"),
                        name="alarm_is_open_once",
                    )
                ],
            },
        ),
    ]
