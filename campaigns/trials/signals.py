"""What the apps above may listen to."""

from django.dispatch import Signal

run_finished = Signal()
"""Sent with `run`, inside the transaction that stores it. Never sent for an OEM's cut run."""

campaign_changed = Signal()
"""Sent with `campaign` and `by`, inside the transaction in which that user changes it."""

checks_wanted = Signal()
"""Sent by an export's job with `run`, `user` and `outline`. The answer is the complete checks."""
