"""What the routes share, and how a route asks for it."""

import threading
import uuid
from collections import Counter
from collections.abc import Callable, Sequence
from typing import Annotated

from fastapi import Depends, HTTPException, Request

from daemon.desk import Desk
from daemon.feeds import Feeds
from daemon.web.acts import refuse_unknown_calls
from daemon.web.guard import read_body
from daemon.what_if import WhatIf, not_here
from planner.events import Event
from planner.explain.compare import Comparison
from planner.plan import Plan
from planner.port import Port
from planner.snapshot import Snapshot
from planner.stop import Stop


class Context:
    def __init__(self, desk: Desk, feeds: Feeds, stop: Stop) -> None:
        self.desk = desk
        self.feeds = feeds
        self._what_if = WhatIf(desk, stop)
        self._run = uuid.uuid4().hex[:8]
        self._checkpoints: Counter[str] = Counter()
        self._boards: dict[str, tuple[str, str]] = {}
        self._drawing = threading.Lock()
        self._unsubscribe = desk.subscribe(self.touch)

    def close(self) -> None:
        self._unsubscribe()
        self._what_if.close()

    def touch(self, port_id: str) -> None:
        self._checkpoints[port_id] += 1

    def version(self, port: Port) -> str:
        """Changes whenever what the console shows may have, and at a restart."""
        plan = self.desk.plan(port.id)
        return f"{self._run}.{self._checkpoints[port.id]}.{plan.revision if plan else 0}.{self.desk.owns(port.id):d}"

    def board(self, port: Port, draw: Callable[[], str]) -> str:
        """However many screens watch a port, each version of its board is worked out once."""
        with self._drawing:
            version = self.version(port)
            if self._boards.get(port.id, ("",))[0] != version:
                self._boards[port.id] = version, draw()
            return self._boards[port.id][1]

    def plan(self, port: Port, revision: int | None = None) -> Plan:
        if revision is not None:
            plan = next((plan for plan in self.desk.revisions(port.id) if plan.revision == revision), None)
            if plan is None:
                raise HTTPException(404, f"Revision {revision} is not among the recent ones that the daemon holds")
        elif (plan := self.desk.plan(port.id)) is None:
            raise HTTPException(404, f"Port {port.id} has no plan yet. Send it events, or ask for a replan")
        return plan

    def snapshot(self, port: Port) -> Snapshot:
        if (snapshot := self.desk.snapshot(port.id)) is None:
            raise not_here(port)
        return snapshot

    def what_if(self, port: Port, events: Sequence[Event]) -> tuple[Comparison, Snapshot]:
        refuse_unknown_calls(events, self.snapshot(port))
        return self._what_if.run(port, events)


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
