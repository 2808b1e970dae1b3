"""Campaigns and all that belongs to one."""

from campaigns.trials.models.alarm import Alarm
from campaigns.trials.models.campaign import Campaign, Grant, Participant, Purpose, Role
from campaigns.trials.models.inputs import Event, Side, SourceFile, Upload, Waiver
from campaigns.trials.models.outputs import Draft, Notice, Run

__all__ = [
    "Alarm",
    "Campaign",
    "Draft",
    "Event",
    "Grant",
    "Notice",
    "Participant",
    "Purpose",
    "Role",
    "Run",
    "Side",
    "SourceFile",
    "Upload",
    "Waiver",
]
