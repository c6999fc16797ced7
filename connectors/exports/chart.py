"""The standalone chart: one HTML file that holds its scripts and every revision, and asks no server for anything."""

import base64
import html
import json
import re
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from pathlib import Path

from connectors.errors import InputError, RunError
from connectors.exports.assets import STYLES, page_files, script_hash
from connectors.exports.board import Board, board, to_json
from planner.events import Event
from planner.facts import Facts, first_deliveries
from planner.plan import Plan
from planner.port import Port

_OTHER_FORMATS = (".png", ".svg", ".pdf", ".jpg", ".jpeg", ".csv", ".xlsx", ".json", ".jsonl", ".toml")
_PAGE = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="{policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title>
<link rel="icon" href="{icon}">
<style>{style}</style>
<script type="importmap">{imports}</script>
<script src="{d3}"></script>
<script type="module" src="{main}"></script>
<div id="app"><noscript>This chart needs JavaScript.</noscript></div>
<script type="application/json" id="revisions">{revisions}</script>
<script type="text/plain" id="licences">{licences}</script>
</html>
"""


def check_chart_path(path: Path) -> None:
    """Refuse a path before the solve, not after it."""
    if path.suffix.lower() in _OTHER_FORMATS:
        raise InputError(f"--chart {path}: the chart is a web page. Name it {path.with_suffix('.html')}")
    if path.is_dir() or not path.parent.is_dir():
        raise InputError(f"--chart {path} is not a file in a folder that exists. Give a path such as chart.html")


def write_chart(path: Path, port: Port, events: Sequence[Event], plans: Sequence[Plan]) -> None:
    check_chart_path(path)
    page = chart_page(port, _boards(port, events, plans))
    try:
        path.write_bytes(page)
    except OSError as error:
        raise RunError(f"Cannot write the chart to {path}: {error.strerror}. Choose another path") from None


def chart_page(port: Port, boards: Iterable[Board]) -> bytes:
    sources = page_files()
    modules = dict(_modules(sources))
    imports = json.dumps({"imports": modules | {"preact": modules.pop("page/vendor/preact.min.js")}})
    return _PAGE.format(
        policy=f"default-src 'none'; script-src data: {script_hash(imports)}; style-src 'unsafe-inline'; img-src data:",
        title=html.escape(f"{port.name or port.id} · Roadstead"),
        icon=_data_url(sources["icon.svg"], "image/svg+xml"),
        style="".join(sources[name].decode() for name in STYLES),
        imports=imports,
        d3=_data_url(sources["vendor/d3.min.js"]),
        main=modules["page/standalone.js"],
        revisions=_pooled(boards).replace("<", "\\u003c"),
        licences="\n".join(f"{name}\n{text.decode()}" for name, text in sources.items() if name.endswith(".LICENSE")),
    ).encode()


def _boards(port: Port, events: Sequence[Event], plans: Sequence[Plan]) -> Iterator[Board]:
    """Each revision with the facts that it was made from, in one pass over the log."""

    def known_at(event: Event) -> datetime:
        return max(event.time, event.recordedtime or event.time)

    facts, waiting = Facts(), deque(sorted(first_deliveries(events), key=known_at))
    for plan in plans:
        # A lone plan was solved from every event dated by then, whenever it was recorded.
        while waiting and (known_at(waiting[0]) <= plan.at or len(plans) == 1):
            if (event := waiting.popleft()).time <= plan.at:
                facts.apply(event)
        yield board(port, facts.snapshot(port, plan.at), plan)


def _modules(sources: dict[str, bytes]) -> Iterator[tuple[str, str]]:
    """A data URL has no folder, so relative imports become names for the import map."""
    for name, source in sources.items():
        if name.endswith(".js") and name != "vendor/d3.min.js":
            named = re.sub(rb' from "\./', b' from "page/', source).replace(b'"page/vendor/preact.min.js"', b'"preact"')
            yield f"page/{name}", _data_url(named)


def _data_url(content: bytes, media_type: str = "text/javascript") -> str:
    return f"data:{media_type};base64,{base64.b64encode(content).decode()}"


def _pooled(boards: Iterable[Board]) -> str:
    """Most calls stay as they were from one revision to the next, so each distinct part is stored once."""
    pool: dict[str, int] = {}

    def number(part: object) -> int:
        return pool.setdefault(to_json(part), len(pool))

    index = [
        {key: list(map(number, part)) if key in ("calls", "windows") else number(part) for key, part in each.items()}
        for each in boards
    ]
    return f'{{"index":{to_json(index)},"pool":[{",".join(pool)}]}}'
