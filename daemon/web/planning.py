"""The routes that question the plan, try changes to it, and take it away."""

import re
from typing import Annotated, Any

from fastapi import APIRouter, HTTPException, Query, Response

from connectors.exports.formats import MEDIA_TYPES, Format, export
from connectors.text import shown
from daemon.web.acts import read_acts
from daemon.web.answers import Explanations
from daemon.web.context import Body, Shared, ThePort
from planner.explain import explain
from planner.explain.compare import Comparison

_ANY_EXPORT: dict[str, Any] = {"content": {media_type.partition(";")[0]: {} for media_type in MEDIA_TYPES.values()}}

router = APIRouter(prefix="/v1/ports/{port_id}")


@router.get("/explanations")
def list_explanations(
    port: ThePort, context: Shared, call: Annotated[str | None, Query(description="Only this call")] = None
) -> Explanations:
    """Why each call in the latest revision waits or goes unserved, and what it costs."""
    plan = context.plan(port)
    found = explain(port, context.snapshot(port), plan, call)
    if call is not None and not found:
        raise HTTPException(404, f"Revision {plan.revision} lists no call {shown(call)}. Check its id")
    return Explanations(revision=plan.revision, calls=found)


@router.post("/what-if")
def post_what_if(port: ThePort, context: Shared, body: Body) -> Comparison:
    """Solve with trial events and without, and compare. Nothing is stored: post the same body to `acts` to apply it."""
    return context.what_if(port, read_acts(body, port, context.desk.now(), needs_operator=False))[0]


@router.get("/exports/{format}", response_class=Response, responses={200: _ANY_EXPORT})
def get_export(port: ThePort, context: Shared, format: Format) -> Response:
    """The latest revision as a file: its calls, its pilot duties (`ics`), or a standalone chart (`html`)."""
    plan = context.plan(port)
    name = f"{re.sub(r'[^A-Za-z0-9_-]+', '_', port.id)}-r{plan.revision}.{'json' if format == 'dcsa' else format}"
    headers = {"Content-Disposition": f'attachment; filename="{name}"'}
    return Response(export(format, port, context.snapshot(port), plan), media_type=MEDIA_TYPES[format], headers=headers)


@router.get("/dcsa/events", response_class=Response, responses={200: {"content": {"application/json": {}}}})
def get_dcsa_events(port: ThePort, context: Shared) -> Response:
    """The planned timestamps, as DCSA Port Call 2.0 answers `GET /events`."""
    body = export("dcsa", port, context.snapshot(port), context.plan(port))
    return Response(body, media_type=MEDIA_TYPES["dcsa"], headers={"API-Version": "2.0.0"})
