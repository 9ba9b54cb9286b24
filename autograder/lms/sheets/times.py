"""Read times. Each comes back as a naive wall-clock time; one with a zone is moved into this computer's."""

import re
from datetime import UTC, datetime, tzinfo
from itertools import product

from autograder.errors import WorkbookError

_FORM = "Write it like 2026-03-01 23:59, with an offset such as +01:00 if it is not local time."


def parse_time(text: str) -> datetime:
    """A time as a person types it. A date alone means the end of that day; an ambiguous date is refused."""
    text = " ".join(text.split())
    # dateutil would read UTC+1 in the POSIX way, as one hour behind.
    cleaned = re.sub(r"(UTC|GMT) ?(?=[+-]\d)", "", text)
    year_leads = re.match(r"\d{4}", cleaned)
    orders = [(False, True)] if year_leads else list(product((False, True), repeat=2))
    try:
        readings = {_parse(cleaned, day_first, year_first) for day_first, year_first in orders}
        if len(readings) > 1:
            first, second, *_ = sorted(reading.date() for reading in readings)
            raise WorkbookError(f"The date {text!r} is ambiguous: it may be {first} or {second}. {_FORM}")
        time = readings.pop()
        return _local(time) if time.tzinfo else time
    except (ValueError, OverflowError, OSError) as error:
        raise WorkbookError(f"{text!r} is not a complete date and time. {_FORM}") from error


def parse_nbgrader_timestamp(text: str) -> datetime:
    """The content of timestamp.txt. As in nbgrader, a time that names no zone is UTC."""
    from dateutil import parser, tz

    def zone(name: str | None, offset: int | None) -> tzinfo | int:
        if name is None or offset is not None:
            return offset or 0
        return tz.gettz(name) or _refuse_zone(name)

    try:
        time = parser.parse(text, tzinfos=zone)
        return _local(time if time.tzinfo else time.replace(tzinfo=UTC))
    except (ValueError, OverflowError, OSError) as error:
        raise WorkbookError(f"{text!r} is not a timestamp.") from error


def from_iso(text: str | None) -> datetime | None:
    """A time that we stored, if there was one."""
    return datetime.fromisoformat(text) if text else None


def _parse(text: str, day_first: bool, year_first: bool) -> datetime:
    from dateutil import parser

    def zone(name: str | None, offset: int | None) -> tzinfo | int | None:
        return _refuse_zone(name) if name and offset is None else offset

    # Whatever the text leaves out comes from the default, so two defaults show what is missing.
    one, other = (
        parser.parse(text, default=default, dayfirst=day_first, yearfirst=year_first, tzinfos=zone)
        for default in (datetime(2000, 1, 1, 0), datetime(2004, 3, 3, 1))
    )
    if one.date() != other.date() or not 1990 < one.year < 2200:
        raise ValueError("incomplete date")
    return one if one.hour == other.hour else one.replace(hour=23, minute=59, second=59)


def _refuse_zone(name: str) -> tzinfo:
    raise WorkbookError(f"The time zone {name!r} is ambiguous. {_FORM}")


def _local(time: datetime) -> datetime:
    return time.astimezone().replace(tzinfo=None)
