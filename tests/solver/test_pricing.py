"""The network's pricing against plain enumeration of every route."""

from itertools import pairwise

import numpy as np
import pytest

from tests.solver.scenes import ANCHORAGE, CHANNEL, PILOTAGE, Day, at


@pytest.fixture(scope="module")
def model():
    day = Day(anchorages=[ANCHORAGE], pilotage=PILOTAGE, channels=[CHANNEL | {"wide_beam_m": 40}])
    tight = {"max_wait_hours": 0.7, "max_overstay_hours": 1.2}
    day.call("A", 1, 30, beam_m=45, latest_departure=at(5), **tight).call("B", 2, 20, latest_departure=at(5.5), **tight)
    return day.close("East", 3, 3.2).close("Pool", 2.3, 2.4).model()


def every_path(arcs):
    def onward(path):
        first = arcs.following[path[-1]]
        if first == len(arcs):
            yield path
        elif first < len(arcs):
            for arc in np.flatnonzero(arcs.stay == arcs.stay[first]):
                if arc >= first:
                    yield from onward((*path, int(arc)))

    for arc in range(arcs.part_edges[1]):
        yield from onward((arc,))


def priced(model, route, prices):
    column = model.column(route)
    return column.cost + sum(prices[first : first + count].sum() for first, count in column.spans)


@pytest.mark.parametrize("seed", range(4))
def test_pricing_finds_the_cheapest_route_through_every_arc(model, seed):
    random = np.random.default_rng(seed)
    prices = random.uniform(-1, 9, model.cells) * (random.random(model.cells) < 0.4)
    arcs = model.all_arcs.keep(np.flatnonzero(random.random(len(model.all_arcs)) < (1, 0.7)[seed % 2]))
    through, cheapest = np.full(len(arcs), np.inf), {}
    for path in every_path(arcs):
        cost, call = priced(model, tuple(arcs.ids[list(path)].tolist()), prices), int(arcs.call[path[0]])
        through[list(path)] = np.minimum(through[list(path)], cost)
        cheapest[call] = min(cost, cheapest.get(call, np.inf))

    values = arcs.values(model.sums(prices))
    assert values.cheapest == pytest.approx([cheapest[0], cheapest[1]])
    assert arcs.excess(values) + values.cheapest[arcs.call] == pytest.approx(through)
    routes = arcs.routes(arcs.trace(values, arcs.best_first_arcs(values)))
    assert [priced(model, route, prices) for route in routes] == pytest.approx(values.cheapest)


def test_the_network_holds_direct_and_staged_routes_and_none_through_a_closure(model):
    routes = [model.moves(path) for path in every_path(model.all_arcs)]
    assert {len(moves) for moves in routes} == {0, 2, 3, 4}
    closed = model.window.chart.grid.floor(at(3))
    at_east = [(a.end, b.start) for moves in routes for a, b in pairwise(moves) if a.target == "East"]
    assert at_east
    assert not any(arrives < closed + 2 and closed < leaves for arrives, leaves in at_east)


def test_usage_from_the_price_terms_is_the_usage_of_the_columns(model):
    arcs = model.all_arcs
    paths = list(every_path(arcs))[::97]
    usage = model.usage_from(arcs.sum_weights(np.concatenate(paths)))
    assert usage == pytest.approx(model.usage(map(model.column, paths)))
