from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("trials", "0012_monthly_reports"),
    ]

    operations = [
        migrations.AddField(
            model_name="run",
            name="reading_keys",
            field=models.JSONField(
                default=dict,
                help_text="For each side, a digest of the readers' version and options.",
            ),
        ),
    ]
