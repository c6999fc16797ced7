"""Sharing ports among the daemons of one consumer group.

The group hands out whole ports, not input partitions: a producer may put a port's events in any partition.
It only says whose turn it is. What keeps a second writer out is the port's transactional id.
"""

import json
import threading
import time
from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict, dataclass
from typing import Any

from kafka.coordinator.assignors.abstract import AbstractPartitionAssignor
from kafka.protocol.consumer.metadata import ConsumerProtocolAssignment, ConsumerProtocolSubscription

from connectors.bus.kafka.cluster import PATIENCE_SECONDS, Cluster
from connectors.errors import RunError


@dataclass(frozen=True)
class Offer:
    """The ports that a daemon has files for, and those that it was given in this generation of the group."""

    ports: list[str]
    held: list[str]
    generation: int


def share(offers: Mapping[str, Offer]) -> dict[str, list[str]]:
    """An even share that moves few ports. Of two daemons that claim one, the one that slept through a change loses."""
    members = sorted(offers, key=lambda member: (-offers[member].generation, member))
    shares: dict[str, list[str]] = {member: [] for member in members}

    def lightest(port: str) -> str:
        return min((member for member in members if port in offers[member].ports), key=lambda m: len(shares[m]))

    unplaced: list[str] = []
    for port in sorted({port for offer in offers.values() for port in offer.ports}):
        holder = next((m for m in members if port in offers[m].held and port in offers[m].ports), None)
        (unplaced if holder is None else shares[holder]).append(port)
    for port in unplaced:
        shares[lightest(port)].append(port)
    while moves := [(m, p) for m in members for p in shares[m] if len(shares[lightest(p)]) + 1 < len(shares[m])]:
        member, port = max(moves, key=lambda move: len(shares[move[0]]))
        shares[lightest(port)].append(port)
        shares[member].remove(port)
    return shares


class Group(AbstractPartitionAssignor):  # type: ignore[misc]
    name = "roadstead-ports-1"

    def __init__(self, cluster: Cluster, group_id: str, port_ids: Iterable[str], session_seconds: float) -> None:
        self.heartbeat_seconds = min(1, session_seconds / 4)
        self.settled = threading.Event()  # a member, and not in the middle of a rebalance
        self.offer = Offer(sorted(port_ids), [], -1)
        self.all_ports: list[str] = []  # of every member
        self._cluster, self._group_id, self._session_seconds = cluster, group_id, session_seconds

    def attend(self, closed: threading.Event, joined: Callable[[], None]) -> None:
        """Stay in the group until closed."""
        with self._cluster.consumer(
            group_id=self._group_id,
            partition_assignment_strategy=(self,),
            session_timeout_ms=int(self._session_seconds * 1000),
            heartbeat_interval_ms=int(self.heartbeat_seconds * 1000),
        ) as consumer:
            consumer.subscribe([self._cluster.topic("ports")])
            # If the topic's metadata arrives after the first join, the library joins again, and when a poll ends in
            # the middle of that kind of join it never finishes it. So fetch the metadata first, and watch for the rest.
            consumer.topics()
            settled_at = time.monotonic()
            self.settled.clear()
            while not closed.is_set():
                consumer.poll(1000)  # a join that ends between two polls is made again
                if self.settled.is_set():
                    settled_at = time.monotonic()
                    joined()
                elif time.monotonic() > settled_at + 2 * self._session_seconds + PATIENCE_SECONDS:
                    raise RunError(f"the consumer group {self._group_id} does not settle.")

    def metadata(self, topics: Iterable[str]) -> Any:
        self.settled.clear()
        return ConsumerProtocolSubscription(0, list(topics), json.dumps(asdict(self.offer)).encode())

    def assign(self, cluster: object, members: Iterable[Any]) -> dict[str, Any]:
        sent = {member.member_id: json.loads(member.metadata.user_data) for member in members}
        shares = share({member: Offer(o["ports"], o["held"], o["generation"]) for member, o in sent.items()})
        everyone = sorted(port for ports in shares.values() for port in ports)
        return {
            member: ConsumerProtocolAssignment(0, [], json.dumps({"ports": ports, "all": everyone}).encode())
            for member, ports in shares.items()
        }

    def on_assignment(self, assignment: Any, generation: int) -> None:
        given = json.loads(assignment.user_data)
        self.all_ports = given["all"]
        self.offer = Offer(self.offer.ports, given["ports"], generation)
        self.settled.set()
