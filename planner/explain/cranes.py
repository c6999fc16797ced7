"""How soon a vessel's work could end on the cranes that the other vessels and the breakdowns leave it."""

from collections import Counter
from collections.abc import Iterator

from planner.explain.scene import Scene
from planner.explain.spans import Block, Why
from planner.explain.words import listed
from planner.snapshot import Call


class Cranes:
    """One terminal's cranes as one call finds them, with every other call as planned."""

    def __init__(self, scene: Scene, call: Call, berth: str) -> None:
        self._scene, self._call, self._terminal = scene, call, scene.terminals[berth]
        self._least, self._most = scene.crane_limits(call, berth)
        self._work = scene.crane_steps(call, berth)
        self._period = scene.steps(self._terminal.period_minutes)
        self._spans = [span for span in scene.crane_spans[self._terminal.id] if span.call != call.id]
        self._breakdowns = scene.closures[self._terminal.id]
        self._taken: Counter[int] = Counter()
        for span in self._spans:
            self._taken.update(dict.fromkeys(range(span.start, span.end), span.cranes))
        self._frees: dict[int, int] = {}

    def _free(self, step: int) -> int:
        if step not in self._frees:
            stock = self._terminal.cranes
            out = sum(each.cranes or stock for each in self._breakdowns if each.since <= step < each.until)
            self._frees[step] = stock - out - self._taken[step]
        return self._frees[step]

    def soonest_end(self, start: int, done: int = 0) -> tuple[int, bool]:
        """The step by which the work could end, and True; or the step at which it would run short, and False."""
        labels = {(0, -1): done}  # the most crane-steps done, by the number at work and the changes made
        while True:
            # For each number of cranes, how far into this period there are that many.
            lasts, steps = {}, 0
            for count in range(self._most, self._least - 1, -1):
                while steps < self._period and self._free(start + steps) >= count:
                    steps += 1
                lasts[count] = steps
            ends: list[int] = []
            grown: dict[tuple[int, int], int] = {}
            for (last, changes), so_far in labels.items():
                for count in lasts if changes < self._terminal.max_changes else (last,):
                    if (needed := -((so_far - self._work) // count)) <= lasts[count]:
                        ends.append(start + max(needed, 0))
                    elif lasts[count] == self._period:
                        label = count, changes + (count != last)
                        grown[label] = max(grown.get(label, 0), so_far + count * self._period)
            if ends or not grown:
                return (min(ends), True) if ends else (start + steps, False)
            labels, start = grown, start + self._period

    def shortage(self, since: int, until: int, wanted: int, words: str) -> Why | None:
        """What takes the cranes at the steps when fewer than `wanted` are left."""
        short = [step for step in range(since, until) if self._free(step) < wanted]
        scene, stock = self._scene, self._terminal.cranes
        calls = tuple(dict.fromkeys(s.call for s in self._spans if any(s.start <= step < s.end for step in short)))
        parts = [
            f"{each.cranes or 'all'} of its {stock} {'is' if each.cranes == 1 else 'are'} out {scene.closed(each)}"
            for each in self._breakdowns
            if any(each.since <= step < each.until for step in short)
        ]
        if calls:
            parts.append(f"cranes are at work on {listed([scene.vessel(call) for call in calls])}")
        return Why("cranes", f"{self._terminal.id} {words}: {', and '.join(parts)}", calls) if short else None

    def too_few(self, step: int) -> Why | None:
        words = f"cannot spare the {self._least} cranes that it needs" if self._least > 1 else "has no crane to spare"
        return self.shortage(step, step + 1, self._least, words)

    def slowing(self, since: int, until: int, outcome: str = "") -> Why | None:
        return self.shortage(since, until, self._most, f"cannot give it {self._most} cranes throughout{outcome}")

    def of_slow_work(self, arrives: int, ends: int) -> Iterator[Block]:
        """Why the work goes on after the shortest handling time."""
        scene = self._scene
        soonest, possible = self.soonest_end(arrives)
        if why := self.slowing(arrives, ends, ", so the work takes longer"):
            yield Block(arrives, soonest if possible else ends, why)
        if arrives < scene.now:
            own = [span for span in scene.crane_spans[self._terminal.id] if span.call == self._call.id]
            done = sum(span.cranes * max(min(span.end, scene.now) - span.start, 0) for span in own)
            soonest, possible = self.soonest_end(scene.now, done)
            fastest = scene.now - (done - self._work) // self._most
            yield Block(arrives, fastest, Why("past", f"Its work so far has had fewer than {self._most} cranes"))
            if why := self.slowing(scene.now, ends, ", so the work takes longer"):
                yield Block(arrives, soonest if possible else ends, why)
        saving = "would not lower the cost" if scene.plan.solve.status == "optimal" else "was not found to cost less"
        yield Block(arrives, ends, Why("choice", f"More cranes could end its work sooner, but that {saving}"))
