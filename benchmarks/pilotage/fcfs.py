"""The FCFS heuristic of section 6.1: tasks by earliest start, each in the oldest shift that can still take it."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from benchmarks.pilotage.instances import LEAD_STEPS, SHIFT_STEPS, Instance, Task, Vehicle, names, time_of
from planner.fields import SEA
from planner.plan import Cost, Duty, Movement, Plan, Ride, Solve, Unserved, Visit


class _Option(NamedTuple):
    cost: int
    start: int
    vehicle: Vehicle | None


@dataclass
class _Shift:
    id: str
    start: int
    free: int
    at_sea: bool = False
    rides: list[Ride] = field(default_factory=list)

    def cross(self, vehicle: Vehicle) -> None:
        end, self.at_sea = self.free + vehicle.steps, not self.at_sea
        self.rides.append(
            Ride(by=vehicle.name, to="sea" if self.at_sea else "harbour", start=time_of(self.free), end=time_of(end))
        )
        self.free = end


class _Schedule:
    def __init__(self, instance: Instance) -> None:
        self.instance, self.shifts = instance, list[_Shift]()
        self.placed: dict[tuple[int, bool], tuple[int, str]] = {}  # the start and shift, by call and direction

    def _options(self, task: Task, shift: _Shift | None) -> Iterator[_Option]:
        """For each vehicle, the earliest start that the channel allows, if the pilot is then home in time."""
        instance = self.instance
        entries = [start for (_, inbound), (start, _) in self.placed.items() if inbound == task.inbound]
        home = 0 if task.inbound else min(vehicle.steps for vehicle in instance.vehicles)
        for vehicle in (None,) if task.inbound == bool(shift and shift.at_sea) else instance.vehicles:
            steps, fare = (vehicle.steps, vehicle.cost) if vehicle else (0, 0)
            start = max(task.earliest, shift.free + steps) if shift else task.earliest
            while any(abs(start - entry) < instance.headway for entry in entries):
                start += 1
            began = shift.start if shift else start - steps
            if start <= task.latest and start + instance.duration + home <= began + SHIFT_STEPS:
                yield _Option(fare + task.rate * (start - task.earliest), start, vehicle)

    def place(self, call: int, task: Task) -> bool:
        for shift in (*self.shifts, None):
            if option := min(self._options(task, shift), key=lambda option: option.cost, default=None):
                break
        else:
            return False
        if shift is None:
            began = option.start - (option.vehicle.steps if option.vehicle else 0)
            self.shifts.append(shift := _Shift(f"D{len(self.shifts) + 1}", began, began))
        if option.vehicle:
            shift.cross(option.vehicle)
        shift.free, shift.at_sea = option.start + self.instance.duration, not task.inbound
        self.placed[call, task.inbound] = option.start, shift.id
        return True

    def bring_home(self) -> None:
        for shift in self.shifts:
            if shift.at_sea:
                in_time = (v for v in self.instance.vehicles if shift.free + v.steps <= shift.start + SHIFT_STEPS)
                shift.cross(min(in_time, key=lambda vehicle: vehicle.cost))


def fcfs(instance: Instance, unserved_cost: float) -> Plan:
    """Where the paper's heuristic would fail, this one leaves the call out and begins again."""
    served = dict(enumerate(instance.calls))
    while True:
        schedule = _Schedule(instance)
        queue = sorted((task.earliest, call, task) for call, tasks in served.items() for task in tasks)
        failed = next((call for _, call, task in queue if not schedule.place(call, task)), None)
        if failed is None:
            schedule.bring_home()
            return _as_plan(schedule, unserved_cost)
        del served[failed]


def _as_plan(schedule: _Schedule, unserved_cost: float) -> Plan:
    instance, visits, unserved = schedule.instance, [], []
    fares = {vehicle.name: vehicle.cost for vehicle in instance.vehicles}
    total: float = sum(instance.shift_cost + sum(fares[ride.by] for ride in shift.rides) for shift in schedule.shifts)
    for number, tasks in enumerate(instance.calls):
        call, berth = names(number)
        if (number, True) not in schedule.placed:
            unserved.append(Unserved(call=call, reason="the channel is full throughout one of its windows"))
            total += unserved_cost
            continue
        movements = []
        for task, (origin, target) in zip(tasks, ((SEA, berth), (berth, SEA)), strict=True):
            step, duty = schedule.placed[number, task.inbound]
            start, end = time_of(step), time_of(step + instance.duration)
            movements.append(Movement(origin=origin, target=target, channel="main", start=start, end=end, duty=duty))
            total += instance.task_cost + task.rate * (step - task.earliest)
        visits.append(Visit(call=call, berth=berth, movements=tuple(movements)))
    duties = (
        Duty(id=s.id, shift="call-out", start=time_of(s.start), rest=None, end=time_of(s.free), transfers=(*s.rides,))
        for s in schedule.shifts
    )
    return Plan(
        port="XXPPP",
        revision=1,
        at=time_of(-LEAD_STEPS),
        calls=tuple(visits),
        unserved=tuple(unserved),
        duties=tuple(duties),
        cost=Cost(total=total),
        solve=Solve(status="feasible"),
    )
