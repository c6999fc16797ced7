"""The routes that take files and feeds in their own formats."""

from fastapi import APIRouter, HTTPException, Request

from connectors.text import shown
from daemon.feeds import take
from daemon.web.answers import Taken
from daemon.web.context import Body, Shared, ThePort

router = APIRouter(prefix="/v1/ports/{port_id}")


@router.post("/imports", status_code=202)
def post_import(port: ThePort, context: Shared, request: Request, body: Body, name: str = "upload") -> Taken:
    """Store the events of any file that `roadstead import` reads. Its flags go as query parameters."""
    options = {key: value for key, value in request.query_params.items() if key != "name"}
    imported = take(context.desk, port.id, body, name, options)
    return Taken(accepted=len(imported.events), kind=imported.kind, report=imported.report())


# A DCSA sender adds /events to the address that it is given.
@router.post("/feeds/{feed}/events", status_code=202, include_in_schema=False)
@router.post("/feeds/{feed}", status_code=202)
def post_feed(port: ThePort, context: Shared, feed: str, body: Body) -> Taken:
    """Store one delivery of a feed. `feed` is an id from the feeds file, or a kind such as `ais`."""
    try:
        imported = context.feeds.receive(port.id, feed, body)
    except KeyError:
        raise HTTPException(404, f"Port {port.id} has no feed {shown(feed)}. Add it to the feeds file") from None
    return Taken(accepted=len(imported.events), kind=imported.kind, report=imported.report())
