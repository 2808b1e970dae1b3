from django.apps import AppConfig


class ExportsConfig(AppConfig):
    name = "campaigns.trials.exports"
    verbose_name = "Reports and bundles"

    def ready(self) -> None:
        from campaigns.trials.exports.monthly import note_ended_months
        from campaigns.trials.signals import run_finished

        run_finished.connect(note_ended_months)
