"""Flags that several commands share."""

import argparse
import math
import os
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

from daemon.settings import Settings
from planner.stop import Stop

if TYPE_CHECKING:
    from connectors.bus.kafka.cluster import Cluster

DEFAULT_LISTEN = "127.0.0.1:8080"


def from_environment(name: str, default: str | None = None) -> str | None:
    return os.environ.get(f"ROADSTEAD_{name}") or default


def number(least: float, most: float, kind: str) -> Callable[[str], float]:
    def parse(text: str) -> float:
        try:
            value = float(text)
        except ValueError:
            value = math.nan
        if not least <= value <= most:
            raise argparse.ArgumentTypeError(f'"{text}" is not {kind} from {least:g} to {most:g}')
        return value

    return parse


def seconds(least: float) -> Callable[[str], float]:
    return number(least, 604_800, "a number of seconds")


def add_stop(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--time-limit", type=seconds(0), metavar="SECONDS", help="the longest search for each plan")
    parser.add_argument(
        "--gap",
        type=number(0, 1, "a fraction"),
        metavar="FRACTION",
        help="stop once the plan is proved this near the optimum: 0.01 is 1%%",
    )


def stop_from(arguments: argparse.Namespace, default: Stop) -> Stop:
    """A time limit takes the place of the default's limit on counted work."""
    stop = default if arguments.gap is None else replace(default, gap=arguments.gap)
    return stop if arguments.time_limit is None else replace(stop, seconds=arguments.time_limit, work=None)


def add_prefix(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--prefix",
        default=from_environment("PREFIX", "roadstead"),
        help="what the Kafka topics' names begin with (default: roadstead)",
    )


def add_target(parser: argparse.ArgumentParser) -> None:
    """Where a running daemon is reached."""
    way = parser.add_mutually_exclusive_group()
    way.add_argument("--kafka", metavar="HOST:PORT", help="reach the daemon through this broker")
    way.add_argument("--url", help=f"reach the daemon over HTTP (default: http://{DEFAULT_LISTEN})")
    parser.add_argument(
        "--port-id", default=from_environment("PORT_ID"), metavar="ID", help="the port, if there are several"
    )
    parser.add_argument("--token", help="the HTTP token; ROADSTEAD_TOKEN keeps it out of the process list")
    add_prefix(parser)


def add_pace(parser: argparse.ArgumentParser) -> None:
    for flag, least, default, meaning in (
        ("--debounce", 0, Settings.quiet_seconds, "replan once events have paused this long"),
        ("--max-delay", 0, Settings.longest_delay_seconds, "replan after this long even if they have not"),
        ("--tick", 0.05, Settings.tick_seconds, "how often the window rolls"),
    ):
        parser.add_argument(
            flag, type=seconds(least), default=default, metavar="SECONDS", help=f"{meaning} (default: {default:g})"
        )


def settings_from(arguments: argparse.Namespace) -> Settings:
    return Settings(
        quiet_seconds=arguments.debounce,
        longest_delay_seconds=arguments.max_delay,
        tick_seconds=arguments.tick,
        stop=stop_from(arguments, Settings.stop),
    )


def cluster_from(servers: str, prefix: str) -> "Cluster":
    from connectors.bus.kafka.cluster import Cluster, security_from
    from daemon.logs import keep_secret

    security = security_from(os.environ)
    keep_secret(security.get("sasl_plain_password"))
    return Cluster(servers, prefix, security)
