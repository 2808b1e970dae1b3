"""Campaigns in the admin panel."""

from campaigns.trials.admin import alarms, campaigns, inputs, read_only  # noqa: F401
