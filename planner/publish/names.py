"""A name for each new duty, keeping as many of the last plan's as can be kept."""

from collections.abc import Mapping, Sequence

from pyscipopt import Model as Mip
from pyscipopt import quicksum

from planner.people.station import Station
from planner.pilots.roster import Duty
from planner.window.grid import NEVER


def name_pilots(station: Station, duties: Mapping[str, Duty], had: Mapping[str, str | None]) -> dict[str, str]:
    """By the duty's id. `had` holds the last plan's names."""
    if not station.teams:
        return {}
    rested = {pilot: step for team in station.teams for pilot, step in team.rested_at.items()}
    names, fresh = {}, {}
    for key, duty in sorted(duties.items(), key=lambda item: (item[1].start, item[1].end)):
        if station.crews[duty.crew].duty is None:
            fresh[key] = duty
        elif pilot := had[key]:
            names[key], rested[pilot] = pilot, duty.end + station.min_rest
    chosen = _within_teams(station, fresh, had, dict(rested))
    if any(had.get(key) not in (None, pilot) for key, pilot in chosen.items()):
        chosen = _keeping_most(station, fresh, had, rested, chosen)
    return names | chosen


def _within_teams(
    station: Station, duties: Mapping[str, Duty], had: Mapping[str, str | None], rested: dict[str, int]
) -> dict[str, str]:
    """In order of start, any rested pilot of the team will do: the usual one, else one who is not wanted soon."""
    names: dict[str, str] = {}
    for key, duty in duties.items():
        until = duty.end + station.min_rest
        wanted = {had.get(other) for other, later in duties.items() if other not in names and later.start < until}
        team = station.teams[station.crews[duty.crew].post.team or 0]
        _, _, _, _, names[key] = min(
            (rested[pilot] > duty.start, pilot != had.get(key), pilot in wanted, rested[pilot], pilot)
            for pilot in team.rested_at
        )
        rested[names[key]] = until
    return names


def _keeping_most(
    station: Station,
    duties: Mapping[str, Duty],
    had: Mapping[str, str | None],
    rested: Mapping[str, int],
    known: dict[str, str],
) -> dict[str, str]:
    """Across teams, as an assignment. Where it is free to, it keeps to the `known` one."""
    mip = Mip()
    mip.hideOutput()
    mip.setParam("limits/nodes", 500)
    gives = {
        (key, pilot): mip.addVar(vtype="B", obj=-(len(duties) + 1) * (pilot == had.get(key)) - (pilot == known[key]))
        for key, duty in duties.items()
        for pilot in station.team_of
        if pilot == known[key] or (rested[pilot] <= duty.start and _may_work(station, pilot, duty))
    }
    for key, duty in duties.items():
        mip.addCons(quicksum(gives[key, pilot] for pilot in station.team_of if (key, pilot) in gives) == 1)
        at_once = _at_once(station, duties, duty.start)
        for pilot in station.team_of:
            if len(shares := [gives[other, pilot] for other in at_once if (other, pilot) in gives]) > 1:
                mip.addCons(quicksum(shares) <= 1)
    mip.optimize()
    return {key: pilot for (key, pilot), share in gives.items() if mip.getVal(share) > 0.5} if mip.getNSols() else known


def _at_once(station: Station, duties: Mapping[str, Duty], step: int) -> Sequence[str]:
    return [key for key, duty in duties.items() if duty.start <= step < duty.end + station.min_rest]


def _may_work(station: Station, pilot: str, duty: Duty) -> bool:
    number, crew = station.team_of[pilot], station.crews[duty.crew]
    team = station.teams[number]
    licensed = not any(job.job_class.barred & team.licence for job in duty.jobs)
    present = duty.end <= station.deadline(crew.post._replace(team=number, longest=NEVER), duty.start)
    return licensed and bool(present) and crew.watch.shift in team.shifts
