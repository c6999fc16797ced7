"""A minimisation over whole numbers, in a form that any solver can load."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

Terms = list[tuple[int, float]]


class Program:
    def __init__(self) -> None:
        self.constant = 0.0
        self.costs: list[float] = []
        self.bounds: list[tuple[int, int]] = []
        self.integer: list[bool] = []
        self.branch_first: list[int] = []
        self.rows: list[tuple[float, Terms, float]] = []

    def variable(self, cost: float = 0, *, least: int = 0, most: int = 1, integer: bool = True) -> int:
        """`integer=False` marks a variable that the others already force to be whole."""
        self.costs.append(cost)
        self.bounds.append((least, most))
        self.integer.append(integer)
        return len(self.costs) - 1

    def between(self, least: float, terms: Terms, most: float) -> None:
        merged: dict[int, float] = {}
        for variable, factor in terms:
            merged[variable] = merged.get(variable, 0) + factor
        self.rows.append((least, [(variable, factor) for variable, factor in merged.items() if factor], most))

    def equal(self, terms: Terms, value: float) -> None:
        self.between(value, terms, value)

    def at_most(self, terms: Terms, value: float) -> None:
        self.between(-math.inf, terms, value)

    def at_least(self, terms: Terms, value: float) -> None:
        self.between(value, terms, math.inf)

    def cost(self, values: Sequence[float]) -> float:
        return self.constant + sum(cost * value for cost, value in zip(self.costs, values, strict=True))


def each(variables: Iterable[int], factor: float = 1) -> Terms:
    return [(variable, factor) for variable in variables]


@dataclass(frozen=True)
class Outcome:
    """`values` is None if no solution was found; `bound` is then infinite if none exists."""

    values: list[int] | None
    bound: float
