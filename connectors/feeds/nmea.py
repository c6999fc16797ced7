"""NMEA 0183 lines, put together into AIS type 5 messages with the time at which each was received."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime

from pyais import decode
from pyais.exceptions import AISBaseException, InvalidNMEAChecksum
from pyais.messages import MessageType5

from connectors.feeds.job import Job
from planner.fields import YEARS

MAX_WAITING_MESSAGES = 1000
_TYPE_5_CHARACTERS = 70  # of 71: many transponders drop the spare bits
_SENTENCE = re.compile(
    r"!(?P<talker>..)VD[MO],(?P<count>\d),(?P<part>\d),(?P<id>\d*),(?P<channel>\w?),(?P<payload>[^,]*),\d\*\w\w"
)
_GATEHOUSE = re.compile(r"\$PGHP,1,(\d{4}),(\d\d?),(\d\d?),(\d\d?),(\d\d?),(\d\d?),")
_UNIX = re.compile(r"(?:(?<=[\\,]c:)|^|(?<=[,; \t]))(\d{10})(?:\d{3}|\.\d+)?(?=[,*; \t]|$)")
_ISO = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(?:\.\d+)?(?:Z|[+-]\d\d:?\d\d)")


@dataclass(frozen=True)
class Voyage:
    numbers: tuple[int, ...]
    received: datetime | None
    message: MessageType5


def _stamp(around: str) -> datetime | None:
    """A receiver's time, from a tag block, a Gatehouse line, or a stamp before or after the sentence."""
    try:
        if found := _GATEHOUSE.search(around):
            year, month, day, hour, minute, second = map(int, found.groups())
            moment = datetime(year, month, day, hour, minute, second, tzinfo=UTC)
        elif found := _UNIX.search(around):
            moment = datetime.fromtimestamp(int(found[1]), UTC)
        elif found := _ISO.search(around):
            moment = datetime.fromisoformat(found[0])
        else:
            return None
    except ValueError:
        return None
    return moment.astimezone(UTC) if moment.year in YEARS else None


def _decoded(sentences: list[str], numbers: tuple[int, ...], job: Job) -> MessageType5 | None:
    try:
        message = decode(*sentences, error_if_checksum_invalid=True)
        if isinstance(message, MessageType5) and sum(len(s.split(",")[5]) for s in sentences) >= _TYPE_5_CHARACTERS:
            return message
        reason = "the message is cut short."
    except InvalidNMEAChecksum:
        reason = "the checksum fails, so the message was damaged on its way."
    except (AISBaseException, ValueError):
        reason = "the message cannot be decoded."
    for number in numbers:
        job.skip(number, reason)
    return None


def voyages(text: str, job: Job) -> Iterator[Voyage]:
    """The parts of one message may have others between them, or come in separate records of a live feed."""
    waiting = job.context.fragments
    heard = None
    other = "it holds no static and voyage data (AIS type 5)."
    for number, line in enumerate(text.split("\n"), 1):
        sentence = _SENTENCE.search(line := line.strip()[:1000])
        if not sentence:
            if stamp := _stamp(line) if _GATEHOUSE.search(line) else None:
                heard = stamp
            elif line:
                job.skip(number, "it is not a whole AIS sentence.")
            continue
        around = f"{line[: sentence.start()]} {line[sentence.end() :]}"
        group = re.search(r"\bg:\d+-\d+-(\d+)", around)
        key = (group[1] if group else None, *sentence.group("talker", "id", "channel", "count"))
        part, count = int(sentence["part"]), int(sentence["count"])
        if part == 1:
            for lost in waiting.pop(key, ((), [], None))[0]:
                job.skip(lost, "the rest of its message never came.")
            waiting[key] = (), [], _stamp(around) or heard
            if len(waiting) > MAX_WAITING_MESSAGES:
                del waiting[next(iter(waiting))]
        if key not in waiting or len(waiting[key][1]) != part - 1:
            job.skip(number, "the start of its message never came.")
            continue
        numbers, sentences, received = waiting.pop(key)
        numbers, sentences = (*numbers, number), [*sentences, sentence[0]]
        if part < count:
            waiting[key] = numbers, sentences, received
        elif not sentences[0].split(",")[5].startswith("5"):
            for unused in numbers:
                job.skip(unused, other)
        elif message := _decoded(sentences, numbers, job):
            yield Voyage(numbers, received or _stamp(around), message)
    if not job.context.live:
        for numbers, _, _ in waiting.values():
            for lost in numbers:
                job.skip(lost, "the rest of its message never came.")
        waiting.clear()
