"""Watches a running campaign's device: its open alarms, and its state of health."""
