"""Campaigns in the admin panel."""

from campaigns.trials.admin import campaigns, inputs, read_only  # noqa: F401
