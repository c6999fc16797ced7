"""What the routes share, and how a route asks for it."""

import uuid
from collections import Counter
from typing import Annotated, Self

from fastapi import Depends, HTTPException, Request

from daemon.desk import Desk
from daemon.web.guard import read_body
from planner.plan import Plan
from planner.port import Port
from planner.snapshot import Snapshot


class Context:
    def __init__(self, desk: Desk) -> None:
        self.desk = desk
        self._run = uuid.uuid4().hex[:8]
        self._checkpoints: Counter[str] = Counter()
        self._unsubscribe = desk.subscribe(self.touch)
        self._closed = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        if not self._closed:
            self._closed = True
            self._unsubscribe()

    def touch(self, port_id: str) -> None:
        self._checkpoints[port_id] += 1

    def version(self, port_id: str) -> str:
        """Changes whenever what the console shows may have, and at a restart."""
        return f"{self._run}.{self._checkpoints[port_id]}"

    def plan(self, port: Port) -> Plan:
        if (plan := self.desk.plan(port.id)) is None:
            raise HTTPException(404, f"Port {port.id} has no plan yet. Send it events, or ask for a replan")
        return plan

    def snapshot(self, port: Port) -> Snapshot:
        if (snapshot := self.desk.snapshot(port.id)) is None:
            raise elsewhere(port)
        return snapshot


def elsewhere(port: Port) -> HTTPException:
    return HTTPException(503, f"This daemon is not planning port {port.id} now. Ask the one that is, or try again")


async def _context(request: Request) -> Context:
    context: Context = request.app.state.context
    return context


Shared = Annotated[Context, Depends(_context)]


async def _port(port_id: str, context: Shared) -> Port:
    ports = context.desk.ports
    if port_id not in ports:
        raise HTTPException(404, f'There is no port "{port_id[:200]}". This daemon has: {", ".join(ports)}')
    return ports[port_id]


ThePort = Annotated[Port, Depends(_port)]
Body = Annotated[bytes, Depends(read_body)]
