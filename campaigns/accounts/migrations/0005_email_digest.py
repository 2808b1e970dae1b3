from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0004_user_names_in_any_case"),
    ]

    operations = [
        migrations.AddField(
            model_name="user",
            name="email_digest",
            field=models.BooleanField(
                default=False,
                help_text="One e-mail at 06:00 UTC, with the day's notices and the alarms still open.",
                verbose_name="gather them in a daily digest",
            ),
        ),
    ]
