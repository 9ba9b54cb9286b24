"""Read the dates and durations that an LMS shows in the language of the instructor's account."""

import functools
import re
from collections.abc import Iterator
from datetime import date, datetime

from autograder.lms.sheets.tables import squash

# Where nothing tells two languages apart, the earlier is taken.
_LANGUAGES = (
    *("en", "fr", "es", "nl", "de", "pt", "sv", "da", "tr", "cy", "it", "ca", "gl", "eu", "nb", "nn", "fi", "et", "lv"),
    *("lt", "pl", "cs", "sk", "sl", "hr", "sr_Latn", "sr", "hu", "ro", "bg", "ru", "uk", "el", "is", "ga", "ar", "he"),
    *("hi", "id", "ms", "vi", "th", "ja", "zh", "zh_Hant", "ko"),
)
_CLOCK = re.compile(r"(?<![\d.])(\d\d?) ?[:.h時时시] ?(\d\d)(?::\d\d)?(?=\D*$)")
_SECONDS = {"year": 365 * 86400, "day": 86400, "hour": 3600, "minute": 60, "second": 1}


def read_date(text: str) -> date | None:
    return _date_and_language(text)[0]


def read_time(text: str) -> datetime | None:
    """Such as "Dienstag, 15. Dezember 2026, 16:00", on whatever clock it was written by."""
    if not (clock := _CLOCK.search(text)):
        return None
    day, language = _date_and_language(_CLOCK.sub(" ", text))
    hour, minute = int(clock[1]), int(clock[2])
    if day is None or hour > 23 or minute > 59:
        return None
    beside = {squash(text[clock.end() :]), *_words(text[: clock.start()])[-1:]}
    for half, start in (("am", 0), ("pm", 12)):
        if hour <= 12 and beside & {half, *_period_names(half, language)}:
            hour = hour % 12 + start
    return datetime(day.year, day.month, day.day, hour, minute)


def language_of(time: str) -> str:
    return _date_and_language(_CLOCK.sub(" ", time))[1]


def read_duration(text: str, language: str) -> int | None:
    """The seconds in "2 days 3 hours late". A second number counts the next smaller unit."""
    amounts = re.findall(r"(\d+)\s*([^\d\s]*)", text)
    word = re.sub(r"(?<=...)s$", "", squash(amounts[0][1])) if amounts else ""  # as in "secs"
    sizes = list(_SECONDS.values())
    for candidate in (language, "en"):
        fitting = [
            place
            for place, unit in enumerate(_SECONDS)
            if word and any(name.startswith(word) or word.startswith(name) for name in _unit_names(unit, candidate))
        ]
        if len(fitting) == 1:
            return sum(int(number) * size for (number, _), size in zip(amounts, sizes[fitting[0] :]))
    return None


@functools.cache
def _date_and_language(text: str) -> tuple[date | None, str]:
    """The weekday settles the language, since listopad is November in Poland and October in Croatia."""
    numbers, words = [int(number) for number in re.findall(r"\d+", text)], _words(text)
    found: list[tuple[date, str]] = []
    for language in _LANGUAGES if len(numbers) in (2, 3) else ():
        for day in _readings(numbers, words, language):
            has_only_the_month = len(words) < 2 and len(numbers) == 2
            if has_only_the_month or _weekday_names(language)[day.weekday()] in "".join(words):
                return day, language
            found.append((day, language))
    is_ambiguous = len(numbers) == 3 and len({day for day, _ in found}) > 1
    return found[0] if found and not is_ambiguous else (None, "en")


def _readings(numbers: list[int], words: list[str], language: str) -> Iterator[date]:
    if len(numbers) == 3:
        first, second, last = numbers
        orders = [(first, second, last)] if first > 31 else [(last, second, first), (last, first, second)]
    else:
        months = {month for word in words if len(word) > 2 and (month := _month(word, language))}
        orders = [(max(numbers), month, min(numbers)) for month in sorted(months)]
    for year, month, day in orders:
        try:
            yield from [date(year, month, day)] * (2000 < year < 2200)
        except (ValueError, OverflowError):
            continue


@functools.cache
def _month(word: str, language: str) -> int | None:
    from babel.dates import get_month_names

    fitting = {
        number
        for width in ("wide", "abbreviated")
        for context in ("format", "stand-alone")
        for number, name in get_month_names(width, context, language).items()
        if squash(name.split()[-1].rpartition("’")[2]).startswith(word)  # Catalan has "de març" and "d’abril"
    }
    return fitting.pop() if len(fitting) == 1 else None


@functools.cache
def _weekday_names(language: str) -> dict[int, str]:
    from babel.dates import get_day_names

    return {
        number: squash(name.partition("-")[0])
        for number, name in get_day_names("wide", "stand-alone", language).items()
    }


@functools.cache
def _period_names(half: str, language: str) -> set[str]:
    from babel.dates import get_period_names

    return {squash(get_period_names("abbreviated", "format", language).get(half, half))}


@functools.cache
def _unit_names(unit: str, language: str) -> set[str]:
    from babel.units import format_unit

    names = (format_unit(n, f"duration-{unit}", "long", locale=language) for n in (1, 2, 5))
    return {"".join(_words(name)) for name in names} - {""}


def _words(text: str) -> list[str]:
    return [word for part in re.split(r"[\d\s,.'’()/-]+", text) if (word := squash(part))]
