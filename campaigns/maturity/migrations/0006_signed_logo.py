from django.db import migrations

import campaigns.storage.fields


class Migration(migrations.Migration):
    dependencies = [
        ("maturity", "0005_signed_checks"),
    ]

    operations = [
        migrations.AddField(
            model_name="reviewstep",
            name="logo",
            field=campaigns.storage.fields.BlobField(
                blank=True,
                editable=False,
                help_text="The snapshot's, so that a backup keeps the file.",
                max_length=64,
            ),
        ),
    ]
