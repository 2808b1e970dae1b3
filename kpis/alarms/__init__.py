"""The rules by which a running buoy raises an alarm. All are Moorline's own.

Each takes the records up to now, and says whether a fault is open at the last of them and when it
began. More records never move that beginning while the fault lasts.
"""
