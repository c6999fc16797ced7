"""What an explanation says."""

from typing import Literal

from pydantic import Field

from planner.fields import Moment, Record

Cause = Literal[
    "pin", "terminal", "berth", "closure", "tide", "channel", "anchorage", "pilot", "pilot-cost", "past", "freeze",
    "choice", "quay", "cranes", "distance", "fuel", "transfer",
]  # fmt: skip


class Wait(Record):
    """A time when the vessel could be ready to move on and does not, with every other call as planned."""

    place: str = Field(description="`sea`, an anchorage or a berth")
    since: Moment = Field(alias="from")
    until: Moment
    cause: Cause
    reason: str
    calls: tuple[str, ...] = Field((), description="The calls that are in the way")


class Span(Record):
    since: Moment = Field(alias="from")
    until: Moment


class TideNeed(Record):
    channel: str
    height_m: float = Field(description="The tide that the vessel needs throughout a transit")
    windows: tuple[Span, ...] | None = Field(
        description="When, around its stay, there is that much water for a whole transit. Null if there always is"
    )


class CallCost(Record):
    """A call's own share of the plan's cost. Pilots and changes are not shared out."""

    total: float = 0
    waiting: float = 0
    lateness: float = 0
    handling: float = 0
    unserved: float = 0
    fuel: float = 0


class Explanation(Record):
    call: str
    vessel: str | None
    served: bool
    summary: str
    main_cause: Cause | None = Field(description="The cause of the most waiting")
    waiting_minutes: float = Field(0, description="How long after its due time it berths")
    late_minutes: float = Field(0, description="How long after its due time it reaches the sea")
    waits: tuple[Wait, ...] = ()
    berths: tuple[str, ...] = Field((), description="The berths that it may use and fits")
    other_berths: tuple[str, ...] = Field((), description="What stood against the others when it was due")
    tide: tuple[TideNeed, ...] = ()
    cost: CallCost = CallCost()
    conflicts: tuple[str, ...] = ()
