"""Campaigns and all that belongs to one."""

from campaigns.trials.models.alarm import Alarm
from campaigns.trials.models.campaign import Campaign, Grant, Participant, Purpose, Role
from campaigns.trials.models.drawing import Drawing
from campaigns.trials.models.inputs import Event, Side, SourceFile, Upload, Waiver
from campaigns.trials.models.outputs import Citation, Draft, Notice, Run
from campaigns.trials.models.units import UnitPeriod

__all__ = [
    "Alarm",
    "Campaign",
    "Citation",
    "Draft",
    "Drawing",
    "Event",
    "Grant",
    "Notice",
    "Participant",
    "Purpose",
    "Role",
    "Run",
    "Side",
    "SourceFile",
    "UnitPeriod",
    "Upload",
    "Waiver",
]
