from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("trials", "0009_pack_runs")]

    operations = [
        migrations.RemoveField(model_name="run", name="settings"),
        migrations.RemoveField(model_name="run", name="inputs"),
        migrations.RemoveField(model_name="run", name="document"),
        migrations.RemoveField(model_name="run", name="roadmap_document"),
    ]
