"""The shapes of the routes' answers."""

from pydantic import Field

from planner.explain import Explanation
from planner.fields import Moment, Record


class Problem(Record):
    detail: str = Field(description="What is wrong, and the remedy")


class Health(Record):
    status: str


class Ports(Record):
    ports: list[str]


class Status(Record):
    now: Moment = Field(description="The daemon's clock")
    revision: int | None
    not_ready: str | None = Field(description="Why the daemon cannot plan, if it cannot")
    version: str = Field(description="Changes when the plan, the facts or the rejections may have")
    may_change: bool = Field(description="Whether the request's token may act")


class Accepted(Record):
    accepted: int = Field(description="How many events were stored")


class Acted(Accepted):
    ids: list[str]


class Rejected(Record):
    at: Moment
    origin: str
    reason: str
    payload: str = Field(description="The first 2,000 bytes, as text")


class Taken(Accepted):
    kind: str = Field(description="What the file was recognised as")
    report: list[str] = Field(description="Each row that was not used, and why")


class Explanations(Record):
    revision: int
    calls: list[Explanation]
