"""When a workbook would be too large with its records. A page can ask without reading them."""

from datetime import timedelta

from campaigns.analysis.result.trial import Result

MOST_RECORDS = 500_000


def has_records_apart(result: Result) -> bool:
    """Whether the 10-minute intervals of all heights together are more than `MOST_RECORDS`."""
    if (period := result.period) is None:
        return False
    intervals = (period.assessed_to - period.start) / timedelta(minutes=10)
    return intervals * len(result.heights) > MOST_RECORDS
