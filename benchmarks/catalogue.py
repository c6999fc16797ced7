"""The cases that a command line can name."""

import re
from collections.abc import Sequence
from pathlib import Path

from benchmarks import harbour
from benchmarks.cases import Case, find_cases
from benchmarks.cranes import crane_week
from benchmarks.fuel import congested_week
from benchmarks.pilotage import instances as pilotage
from benchmarks.thesis import as_port
from benchmarks.thesis import instances as thesis
from connectors.errors import InputError

CASES_HELP = (
    "a case folder, a folder of them, or a generated port: window-B50-V300 (berths, calls) or stream-D30-B4 (days, "
    "berths), with -A2 for anchorages; the thesis's H-7; pilotage-T100-tidal or -untidal; cranes-ISG7; fuel-B5-priced "
    "or -unpriced. End a generated port's name with -3 for another seed"
)


def _generated(name: str) -> Case:
    def match(pattern: str) -> re.Match[str] | None:
        return re.fullmatch(pattern + r"(?:-(?P<seed>\d+))?", name)

    if found := match(r"(?:window-B|stream-D)([1-9]\d{0,2})-[VB]([1-9]\d{0,2})(?:-A(\d))?"):
        make = harbour.window if name.startswith("window") else harbour.stream
        return make(int(found[1]), int(found[2]), int(found[3] or 0), seed=_seed(found))
    if found := match(r"([LMH]-[1-7])"):
        return as_port.as_case(thesis.generate(found[1], _seed(found)))
    if found := match(r"pilotage-T([1-9]\d?|[1-4]\d\d|500)-(tidal|untidal)"):
        return pilotage.as_case(pilotage.generate(int(found[1]), found[2] == "tidal", _seed(found)))
    if found := match(r"cranes-(ISG[1-7])"):
        return crane_week(found[1], _seed(found))
    if found := match(r"fuel-B([1-9]\d?)-(priced|unpriced)"):
        return congested_week(int(found[1]), found[2] == "priced", _seed(found))
    raise InputError(f'"{name}" is no case. Give {CASES_HELP}.')


def _seed(found: re.Match[str]) -> int:
    return int(found["seed"] or 1)


def named_cases(names: Sequence[str]) -> list[Case]:
    cases = []
    for name in names:
        cases += find_cases([Path(name)]) if Path(name).is_dir() else [_generated(name)]
    if len({case.name for case in cases}) < len(cases):
        raise InputError("Two cases have the same name. Rename a folder, or run them apart.")
    return cases
