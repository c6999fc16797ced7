"""call.progress: a plan must show each reported stage at its time and place."""

from collections.abc import Iterator
from datetime import datetime
from itertools import pairwise

from planner.events import Progress
from planner.snapshot import Call
from planner.validator.trial import Trial
from planner.validator.voyages import Voyage

_STAGES = "entered", "berthed", "unberthed", "left"


def puts_in_port(trial: Trial, call: Call) -> bool:
    """A vessel reported at an anchorage that the port file lacks may be waiting outside."""
    return any(report.stage != "anchored" or report.place in trial.anchorages for report in call.progress)


def faults(trial: Trial, voyage: Voyage, call: Call) -> Iterator[str]:
    """Reports that no route could match leave the planner to choose among them, so they bind nothing."""
    stages: dict[str, Progress] = {report.stage: report for report in call.progress}
    if not voyage.legs or _contradict(trial, call):
        return
    if any(later.reported and later.start <= earlier.end for earlier, later in pairwise(voyage.legs)):
        # The reports left too little time for the movements between them, so the earlier ones had to give.
        last = max(reversed(stages.values()), key=lambda report: report.at)
        stages = {last.stage: last}
    say = trial.grid.say
    berthing, unberthing, sailing = voyage.berthing, voyage.unberthing, voyage.sailing
    shown = {
        "entered": voyage.legs[0].movement.start,
        "berthed": berthing.movement.end if berthing else None,
        "unberthed": unberthing.movement.start if unberthing else None,
        "left": sailing.movement.end if sailing else None,
    }
    for stage, report in stages.items():
        if stage == "anchored":
            if report.place in trial.anchorages and not _anchors(trial, voyage, report):
                yield f"{call.id} is reported anchored at {report.place} at {say(report.at)}, which its route lacks"
        elif not _near(trial, moment := shown[stage], report):
            has = say(moment) if moment else "no such movement"
            yield f"{call.id} is reported {stage} at {say(report.at)}, but the plan has {has}"
        if stage in ("berthed", "unberthed") and report.place in trial.berths and report.place != voyage.visit.berth:
            yield f"{call.id} is reported {stage} at {report.place}, but the plan has berth {voyage.visit.berth}"


def _near(trial: Trial, moment: datetime | None, report: Progress) -> bool:
    return moment is not None and abs((moment - report.at).total_seconds()) < trial.grid.seconds


def _anchors(trial: Trial, voyage: Voyage, report: Progress) -> bool:
    movements = voyage.visit.movements
    return any(movement.target == report.place and _near(trial, movement.end, report) for movement in movements)


def _contradict(trial: Trial, call: Call) -> bool:
    stages: dict[str, Progress] = {report.stage: report for report in call.progress}
    times = [stages[stage].at for stage in _STAGES if stage in stages]
    if any(later < earlier for earlier, later in pairwise(times)):
        return True
    if len({r.place for r in call.progress if r.stage != "anchored" and r.place in trial.berths}) > 1:
        return True
    return any(report.stage == "anchored" and _elsewhere(stages, report.at) for report in call.progress)


def _elsewhere(stages: dict[str, Progress], at: datetime) -> bool:
    """Whether the other reports have the vessel at sea or at its berth at that time."""
    entered, berthed, unberthed, left = (stages[stage].at if stage in stages else None for stage in _STAGES)
    at_berth = berthed is not None and unberthed is not None and berthed <= at <= unberthed
    return at_berth or (entered is not None and at < entered) or (left is not None and at > left)
