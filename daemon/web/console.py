"""The console's page and files, and the routes that only it uses. These are no part of the public API."""

import json
from functools import cache
from importlib.resources import files
from pathlib import PurePosixPath

from fastapi import APIRouter, HTTPException, Response

from connectors.exports.assets import STYLES, files_under, page_files, script_hash
from connectors.exports.board import board, to_json
from daemon.web.acts import read_acts
from daemon.web.context import Body, Shared, ThePort
from planner.plan import Plan, Solve
from planner.snapshot import Snapshot

_MEDIA_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
_IMPORTS = json.dumps({"imports": {"preact": "./static/page/vendor/preact.min.js"}})
_POLICY = (
    f"default-src 'none'; script-src 'self' {script_hash(_IMPORTS)}; style-src 'self'; img-src 'self' data:; "
    "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)
_PAGE = f"""<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Roadstead</title>
<link rel="icon" href="static/page/icon.svg">
{"".join(f'<link rel="stylesheet" href="static/page/{name}">' for name in STYLES)}
<link rel="stylesheet" href="static/console/console.css">
<script type="importmap">{_IMPORTS}</script>
<script defer src="static/page/vendor/d3.min.js"></script>
<script type="module" src="static/console/main.js"></script>
<div id="app"><noscript>The console needs JavaScript.</noscript></div>
</html>
"""

router = APIRouter(include_in_schema=False)


@cache
def _files() -> dict[str, bytes]:
    shared = {f"page/{name}": content for name, content in page_files().items()}
    return shared | dict(files_under(files("daemon.web") / "static", "console/"))


@router.get("/")
async def page() -> Response:
    return Response(_PAGE, media_type="text/html", headers={"Content-Security-Policy": _POLICY})


@router.get("/static/{name:path}")
async def static(name: str) -> Response:
    if name not in _files():
        raise HTTPException(404, "There is no such file")
    return Response(_files()[name], media_type=_MEDIA_TYPES.get(PurePosixPath(name).suffix, "text/plain"))


@router.get("/console/ports/{port_id}/board")
def get_board(port: ThePort, context: Shared, revision: int | None = None) -> Response:
    desk = context.desk
    if revision is not None:
        return _json(to_json(board(port, context.snapshot(port), context.plan(port, revision), explained=False)))

    def latest() -> str:
        plan = desk.plan(port.id) or Plan(port=port.id, revision=0, at=desk.now(), solve=Solve(status="feasible"))
        if (snapshot := desk.snapshot(port.id)) is None:
            return to_json(board(port, Snapshot(at=plan.at), plan, explained=False))
        return to_json(board(port, snapshot, plan))

    return _json(context.board(port, latest))


@router.get("/console/ports/{port_id}/history")
def get_history(port: ThePort, context: Shared) -> Response:
    entries = [
        {
            "revision": plan.revision,
            "at": plan.at,
            "trigger": plan.trigger,
            "total": plan.cost.total,
            "status": plan.solve.status,
            "changes": [{"call": change.call, "summary": change.summary} for change in plan.changes],
        }
        for plan in context.desk.revisions(port.id)
    ]
    return _json(to_json(entries))


@router.post("/console/ports/{port_id}/what-if")
def post_what_if(port: ThePort, context: Shared, body: Body) -> Response:
    result, snapshot = context.what_if(port, read_acts(body, port, context.desk.now(), needs_operator=False))
    shown = board(port, snapshot, result.plan.model_copy(update={"changes": result.changes}))
    return _json(to_json(result.model_dump(exclude={"plan", "changes"}) | {"board": shown}))


def _json(text: str) -> Response:
    return Response(text, media_type="application/json")
