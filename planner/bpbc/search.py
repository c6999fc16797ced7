import os, sys
import numpy as np
from planner.bpbc.generation import Generation, Node, price, P
from planner.bpbc.incumbent import Incumbent
from planner.bpbc.tree import Tree
from planner.draft import Choices, Draft, solution_of
from planner.pilots.rostering import Rostering
from planner.pilots.subproblem import Subproblem


def guided(model, choices, point, rostering):
    draft = Draft(choices)
    for column, share in sorted(point.support, key=lambda s: (-bool(model.window.voyages[s[0].call].past), -s[1])):
        if column.call not in draft.columns and share > 0.3:
            draft.add(column)
    for call in range(len(model.window.voyages)):
        if call not in draft.columns:
            draft.insert(call)
    best = draft.solution()
    if best is None:
        return None
    best = solution_of(model, best.columns, rostering.trimmed(best.duties))
    draft = Draft(choices, best)
    for call in range(len(model.window.voyages)):
        draft.remove(call)
        draft.insert(call)
    other = draft.solution()
    return other if other and other.objective < best.objective else best


def search(model, start, budget):
    def log(*a):
        if os.environ.get("LOG"): print(f"{budget.elapsed:.3f}", *a, file=sys.stderr)
    subproblem = Subproblem(model, budget)
    rostering = Rostering(model, subproblem.flows, budget)
    incumbent = Incumbent(model, start, budget.stop.gap)
    arcs = model.all_arcs if model.listed.all() else model.all_arcs.keep(np.flatnonzero(model.listed))
    log("start", start.objective, len(arcs), model.cells)
    generation = Generation(model, subproblem, budget, 2 * max(c.cost for c in start.columns) + model.penalties.overdue)
    generation.master.add_columns(start.columns)
    most = np.array([float(c.most) for c in model.crews])
    root = Node(0.0, np.ones(len(arcs), dtype=bool), np.zeros(len(most)), most)
    outcome = generation.solve(arcs, root, incumbent.cutoff)
    log("root", root.bound, generation.rounds, len(generation.master.columns), len(generation.master.rows), len(generation.cuts))
    tree = Tree(model, arcs, generation, rostering, incumbent, budget)
    tree.log = log
    bound = root.bound
    if outcome.point:
        incumbent.offer(guided(model, Choices(model, arcs), outcome.point, rostering))
        log("guided", incumbent.solution.objective)
        tree.plant(root, outcome.point, outcome.best)
        tree.search()
        bound = tree.bound
    if model.narrowed:
        if outcome.best is None:
            bound = 0
        else:
            everything = Node(0, np.ones(len(model.all_arcs), dtype=bool), root.least, root.most)
            pricing = price(model, model.all_arcs, everything, outcome.best.prices, budget)
            beyond = pricing.bound + model.all_arcs.excess(pricing.values)[~model.listed].min(initial=np.inf)
            log("beyond", beyond)
            bound = min(bound, beyond)
    return incumbent.solution, incumbent.rounded(bound), rostering, tree.nodes, generation
