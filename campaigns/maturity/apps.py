from django.apps import AppConfig
from django.db.models.signals import pre_delete


class MaturityConfig(AppConfig):
    name = "campaigns.maturity"
    verbose_name = "Maturity"

    def ready(self) -> None:
        from campaigns.accounts.merging import organisations_merged
        from campaigns.fleet.models import DesignChange
        from campaigns.fleet.services import fleet_changed
        from campaigns.maturity.run_digests import replace_digests
        from campaigns.maturity.services.design_changes import refuse_deletion, refuse_rewriting
        from campaigns.maturity.services.evidence import include_if_keeper_acts
        from campaigns.maturity.services.independence import follow_maker, follow_merge
        from campaigns.maturity.signed_checks import complete_checks
        from campaigns.trials.signals import campaign_changed, checks_wanted, run_finished

        run_finished.connect(replace_digests)
        checks_wanted.connect(complete_checks)
        campaign_changed.connect(include_if_keeper_acts)
        organisations_merged.connect(follow_merge)
        fleet_changed.connect(follow_maker)
        fleet_changed.connect(refuse_rewriting, sender=DesignChange)
        pre_delete.connect(refuse_deletion, sender=DesignChange)
