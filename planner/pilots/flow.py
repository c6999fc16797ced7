"""The duties of one watch as paths in a network on side (sea, harbour) x time x rest taken or not."""

from collections.abc import Iterator, Mapping

from planner.network.model import Model
from planner.pilots.crews import SIDES, Standing

OFF_DUTY = -1
NO_JOB = -1
Link = tuple[int, int, int]  # from a node to a node, doing the job of this cell, or NO_JOB for a wait


class WatchFlow:
    """A node is a pilot who is ready to start a job. Links run forwards in time, and stand latest first."""

    def __init__(self, model: Model, crews: list[int], built: dict[tuple[int, ...], "WatchFlow"]) -> None:
        """`built` holds a flow of each shape so far: from day to day they differ only in when they begin."""
        self.crews, self._transfers = crews, model.transfers
        self.watch = watch = model.crews[crews[0]].watch
        self.first, self.until = max(0, watch.start), min(watch.end, model.steps)
        shortest = min(job_class.steps for job_class in model.classes)
        fixed_rests = [rest for crew in crews if (rest := model.crews[crew].standing.rest_at) is not None]
        self._times = (
            range(self.first, min(self.until, watch.rest_latest - shortest + 1)),
            range(max(self.first, min([watch.rest_earliest, *fixed_rests]) + watch.rest), self.until),
        )
        self.nodes = 2 * (len(self._times[0]) + len(self._times[1]))
        marks = self.until, self._times[1].start, watch.rest_earliest, watch.rest_latest
        like = built.setdefault((watch.rest, *(mark - self.first for mark in marks)), self)
        later = self.first - like.first
        self.links: list[Link] = (
            list(self._links(model))
            if like is self
            else [(tail, head, cell if cell == NO_JOB else cell + later) for tail, head, cell in like.links]
        )
        self.sources = {c: self._ready(model.crews[c].standing, model.crews[c].rest_earliest) for c in crews}

    def _links(self, model: Model) -> Iterator[Link]:
        watch = self.watch
        heads: dict[tuple[int, int, int], list[int]] = {}
        for rested in 1, 0:
            for time in reversed(self._times[rested]):
                for side in SIDES if time + 1 in self._times[rested] else ():
                    yield self._node(rested, side, time), self._node(rested, side, time + 1), NO_JOB
                for (from_side, to_side, steps, _), track in model.classes.items():
                    if rested or time + steps <= watch.rest_latest:
                        if (key := (rested, to_side, time + steps)) not in heads:
                            standing = Standing(to_side, time + steps, -watch.rest if rested else None)
                            heads[key] = self._ready(standing, watch.rest_earliest) or [OFF_DUTY]
                        for head in heads[key]:
                            yield self._node(rested, from_side, time), head, track * model.steps + time

    def most_weight(self, weights: Mapping[int, float]) -> dict[int, float]:
        """For each crew, the most weight that the jobs of one duty can have: a longest path."""
        best = [0.0] * (self.nodes + 1)
        weight_of = weights.get
        for tail, head, cell in self.links:
            through = best[head] + weight_of(cell, 0.0)
            if through > best[tail]:
                best[tail] = through
        return {crew: max((best[node] for node in nodes), default=0.0) for crew, nodes in self.sources.items()}

    def _node(self, rested: int, side: int, time: int) -> int:
        return 2 * (rested * len(self._times[0]) + time - self._times[rested].start) + side

    def _ready(self, standing: Standing, rest_earliest: int) -> list[int]:
        """Where a pilot can next be ready: on either side, before the rest or after taking it as soon as may be."""
        nodes = []
        rest_at = max(standing.free_at, rest_earliest) if standing.rest_at is None else standing.rest_at
        for side in SIDES:
            arrived = max(self.first, standing.free_at + self._transfers.between(standing.side, side))
            rested = max(arrived, rest_at + self.watch.rest, self._times[1].start)
            if standing.rest_at is None and arrived in self._times[0] and arrived < rested:
                nodes.append(self._node(0, side, arrived))
            if rested in self._times[1]:
                nodes.append(self._node(1, side, rested))
        return nodes


class Flows:
    """The watches' networks, each built when first needed."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self.watches = list(dict.fromkeys(crew.watch for crew in model.crews))
        self.crews = [[n for n, crew in enumerate(model.crews) if crew.watch is watch] for watch in self.watches]
        self._shapes: dict[tuple[int, ...], WatchFlow] = {}
        self.at: list[list[int]] = [[] for _ in range(model.steps)]
        for number, watch in enumerate(self.watches):
            for time in range(max(0, watch.start), min(watch.end, model.steps)):
                self.at[time].append(number)
        self._flows: dict[int, WatchFlow] = {}

    def __getitem__(self, number: int) -> WatchFlow:
        if number not in self._flows:
            self._flows[number] = WatchFlow(self._model, self.crews[number], self._shapes)
        return self._flows[number]

    def clusters(self, times: list[int]) -> list[tuple[tuple[int, ...], list[int]]]:
        """Group jobs by the watches that could share them: the watches, and the jobs' places in `times`."""
        clusters: list[tuple[set[int], list[int]]] = []
        for place in sorted(range(len(times)), key=times.__getitem__):
            watches = self.at[times[place]]
            if not clusters or clusters[-1][0].isdisjoint(watches):
                clusters.append((set(), []))
            clusters[-1][0].update(watches)
            clusters[-1][1].append(place)
        return [(tuple(sorted(watches)), places) for watches, places in clusters]
