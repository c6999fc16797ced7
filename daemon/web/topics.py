"""The shapes of the records on the output topics, for their schemas."""

from typing import Literal

from pydantic import Field

from planner.fields import Moment, Record
from planner.plan import Change


class _Output(Record):
    format: Literal[1]
    port: str


class PlanPart(_Output):
    """A piece of a plan that no one record can hold. Join the decoded pieces in order."""

    revision: int
    part: int
    parts: int
    base64: str


class ChangeRecord(Change, _Output):
    """One changed call."""

    revision: int
    at: Moment


class RejectedRecord(_Output):
    """An event that was refused."""

    at: Moment
    origin: str
    reason: str
    size_bytes: int
    payload: str = Field(description="Its bytes as text, cut short if it is very large")
    payload_base64: str | None = Field(None, description="The same bytes, if they are not UTF-8")
