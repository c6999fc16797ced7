"""The routes that take events in and give the plan out."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain, islice

from fastapi import APIRouter, HTTPException, Request, Response
from fastapi.responses import StreamingResponse

from connectors.errors import InputError
from connectors.wire import decode_events, encode_plan
from daemon.desk import Rejection
from daemon.web.access import Right
from daemon.web.acts import read_acts, refuse_unknown_calls
from daemon.web.answers import Accepted, Acted, Health, Ports, Rejected, Status
from daemon.web.context import Body, Context, Shared, ThePort
from daemon.what_if import not_here
from planner.plan import Plan
from planner.port import Port

_KEPT_BYTES = 64 * 1024

router = APIRouter()


@router.get("/healthz")
async def health() -> Health:
    """The process is alive."""
    return Health(status="ok")


@router.get("/readyz")
def readiness(context: Shared) -> Health:
    """200 only while the daemon can plan, else 503 with the reason."""
    if reason := context.desk.not_ready():
        raise HTTPException(503, reason)
    return Health(status="ready")


@router.get("/metrics", response_class=Response, responses={200: {"content": {"text/plain": {}}}})
def metrics(context: Shared) -> Response:
    """Prometheus metrics."""
    return Response(context.desk.metrics(), media_type="text/plain; version=0.0.4; charset=utf-8")


@router.get("/v1/ports")
async def list_ports(context: Shared) -> Ports:
    """The ids of this daemon's ports."""
    return Ports(ports=list(context.desk.ports))


@router.get("/v1/ports/{port_id}")
async def get_port(port: ThePort) -> Port:
    """The port file, with its defaults filled in."""
    return port


@router.get("/v1/ports/{port_id}/status")
def get_status(port: ThePort, context: Shared, request: Request) -> Status:
    """The daemon's clock and the latest revision's number: cheap enough to ask every second."""
    version, plan = context.version(port), context.desk.plan(port.id)
    return Status(
        now=context.desk.now(),
        revision=plan.revision if plan else None,
        not_ready=context.desk.not_ready() or (None if context.desk.owns(port.id) else str(not_here(port))),
        version=version,
        may_change=request.scope["right"] >= Right.CHANGE,
    )


@router.post("/v1/ports/{port_id}/events", status_code=202)
def post_events(port: ThePort, context: Shared, body: Body) -> Accepted:
    """Store one event or a list. If one is refused, none is stored."""
    with _recording_refusal(context, port, body):
        events = decode_events(body, port)
        context.desk.submit(port.id, events)
    return Accepted(accepted=len(events))


@router.post("/v1/ports/{port_id}/acts", status_code=202)
def post_acts(port: ThePort, context: Shared, body: Body) -> Acted:
    """Store an operator's events, such as a pin. The daemon gives each its `id` and its `time`."""
    events = read_acts(body, port, context.desk.now(), needs_operator=True)
    refuse_unknown_calls(events, context.desk.snapshot(port.id))
    context.desk.submit(port.id, events)
    return Acted(accepted=len(events), ids=[event.id for event in events])


@router.get("/v1/ports/{port_id}/plan", response_model=Plan)
def get_plan(port: ThePort, context: Shared) -> Response:
    """The latest revision."""
    return Response(encode_plan(context.plan(port)), media_type="application/json")


@router.get("/v1/ports/{port_id}/revisions/{revision}", response_model=Plan)
def get_revision(port: ThePort, context: Shared, revision: int) -> Response:
    """One of the recent revisions."""
    return Response(encode_plan(context.plan(port, revision)), media_type="application/json")


@router.get("/v1/ports/{port_id}/rejections")
def list_rejections(port: ThePort, context: Shared) -> list[Rejected]:
    """The most recent rejected events, oldest first."""
    return [
        Rejected(
            at=item.at, origin=item.origin, reason=item.reason, payload=item.payload[:2000].decode(errors="replace")
        )
        for item in context.desk.rejections(port.id)
    ]


@router.get(
    "/v1/ports/{port_id}/log", response_class=Response, responses={200: {"content": {"application/x-ndjson": {}}}}
)
def get_log(port: ThePort, context: Shared) -> Response:
    """The input log, one event a line, as `roadstead replay` reads it."""
    lines = iter(context.desk.recorded(port.id))
    chunks = iter(lambda: b"".join(line + b"\n" for line in islice(lines, 1000)), b"")
    # The first is read now, while a failure can still be answered with its reason.
    return StreamingResponse(chain([next(chunks, b"")], chunks), media_type="application/x-ndjson")


@contextmanager
def _recording_refusal(context: Context, port: Port, body: bytes) -> Iterator[None]:
    """Nobody reads the answers that a feed gets, so its refusals go where the planner sees them."""
    try:
        yield
    except InputError as error:
        origin = f"POST /v1/ports/{port.id}/events"
        context.desk.reject(port.id, Rejection(context.desk.now(), origin, str(error), body[:_KEPT_BYTES]))
        context.touch(port.id)
        raise
