"""`roadstead run`: the daemon."""

import argparse
import os
from pathlib import Path
from typing import TYPE_CHECKING

from connectors.errors import InputError
from daemon.cli import options

if TYPE_CHECKING:
    from connectors.bus import Bus
    from connectors.bus.kafka.cluster import Cluster
    from planner.port import Port


def register(commands: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    parser = commands.add_parser(
        "run",
        help="run the daemon",
        description="Take in events, replan, and publish each revision. Kafka's TLS and SASL, and HTTP's tokens, are "
        "set in the environment: see docs/operations.md.",
    )
    variable = options.from_environment
    add = parser.add_argument
    add("--port", type=Path, action="append", required=True, metavar="PORT.toml", help="a port file; may repeat")
    add("--kafka", default=variable("KAFKA"), metavar="HOST:PORT", help="the broker (default: none, and SQLite)")
    add(
        "--data",
        type=Path,
        default=variable("DATA", "roadstead-data"),
        metavar="DIR",
        help="where SQLite keeps the log and the state (default: roadstead-data)",
    )
    add(
        "--listen",
        default=variable("LISTEN"),
        metavar="HOST:PORT",
        help=f"where HTTP is served (default: {options.DEFAULT_LISTEN}, or any free port if that is taken)",
    )
    add("--feeds", type=Path, default=variable("FEEDS"), metavar="FEEDS.toml", help="feeds to poll or to bind")
    options.add_prefix(parser)
    add("--group", default=variable("GROUP"), help="the consumer group that shares the ports (default: the prefix)")
    add(
        "--session-timeout",
        type=options.seconds(1),
        default=variable("SESSION_TIMEOUT", "10"),
        metavar="SECONDS",
        help="how long a silent daemon keeps its ports (default: 10)",
    )
    options.add_stop(parser)
    options.add_pace(parser)
    add(
        "--solver-timeout",
        type=options.seconds(0.1),
        metavar="SECONDS",
        help="when a solve counts as hung (default: well past its limit)",
    )
    parser.set_defaults(handler=_run)


def _run(arguments: argparse.Namespace) -> int:
    from daemon.shutdown import stop_signals

    with stop_signals() as signals:
        from dataclasses import replace

        import structlog

        from daemon import logs, web
        from daemon.feeds import Feeds
        from daemon.service import Service

        logs.configure()
        log = structlog.get_logger()
        ports = _read_ports(arguments.port)
        web.check_listen(arguments.listen or options.DEFAULT_LISTEN)
        cluster = options.cluster_from(arguments.kafka, arguments.prefix) if arguments.kafka else None
        settings = replace(options.settings_from(arguments), solver_timeout_seconds=arguments.solver_timeout)
        service = Service(ports, _bus(arguments, cluster), settings)
        feeds = Feeds(service, arguments.feeds)
        kafka = cluster.settings() if cluster else None
        with (
            service,
            web.serve(service, arguments.listen, feeds=feeds, stop=settings.stop) as url,
            feeds.running(kafka, prefix=arguments.prefix),
        ):
            where = {"kafka": cluster.servers} if cluster else {"data": str(arguments.data.resolve())}
            log.info("started", ports=[port.id for port in ports], url=url, pid=os.getpid(), **where)
            while not signals.received and service.failure() is None:
                service.stopping.wait(0.1)
            service.stopping.set()
            log.info("stopping")
        if (failure := service.failure()) is not None:
            raise failure
        log.info("stopped")
    return 0


def _read_ports(paths: list[Path]) -> "list[Port]":
    from connectors.files import read_port

    ports = [read_port(path) for path in paths]
    first: dict[str, int] = {}
    for index, port in enumerate(ports):
        if first.setdefault(port.id, index) != index:
            raise InputError(f'{paths[first[port.id]]} and {paths[index]} both have the id "{port.id}". Change one.')
    return ports


def _bus(arguments: argparse.Namespace, cluster: "Cluster | None") -> "Bus":
    if cluster is None:
        from connectors.bus.sqlite import SqliteBus

        return SqliteBus(arguments.data)
    from connectors.bus.kafka.bus import KafkaBus

    return KafkaBus(cluster, arguments.group, arguments.session_timeout)
