"""How much each kind of split has raised the bound so far."""

from collections import defaultdict

from planner.bpbc.node import Origin, Split


class Pseudocosts:
    def __init__(self) -> None:
        self._gains: dict[object, list[float]] = defaultdict(list)

    def learn(self, origin: Origin, bound: float) -> None:
        split, side, before = origin
        if (moved := _moved(split, side)) > 1e-3:
            for key in split.key, split.feature:
                self._gains[key, side].append(max(0, bound - before) / moved)

    def is_known(self, split: Split) -> bool:
        return bool(self._gains[split.key, 0] or self._gains[split.key, 1])

    def gain(self, split: Split, side: int) -> float:
        recent = (self._gains[split.key, side] or self._gains[split.feature, side] or [1.0])[-50:]
        return max(1e-3, sum(recent) / len(recent) * _moved(split, side))

    def score(self, split: Split) -> float:
        return self.gain(split, 0) * self.gain(split, 1)


def _moved(split: Split, side: int) -> float:
    return split.share if side else 1 - split.share
