"""Each export by name. The libraries behind them load only when one is asked for."""

import json
from typing import Literal

from planner.plan import Plan
from planner.port import Port
from planner.snapshot import Snapshot

Format = Literal["csv", "xlsx", "ics", "html", "dcsa"]
MEDIA_TYPES: dict[Format, str] = {
    "csv": "text/csv; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "ics": "text/calendar; charset=utf-8",
    "html": "text/html; charset=utf-8",
    "dcsa": "application/json",
}


def export(kind: Format, port: Port, snapshot: Snapshot, plan: Plan) -> bytes:
    match kind:
        case "csv" | "xlsx":
            from connectors.exports.sheets import plan_csv, plan_xlsx

            return (plan_csv if kind == "csv" else plan_xlsx)(port, snapshot, plan)
        case "ics":
            from connectors.exports.calendar import duties_ics

            return duties_ics(port, plan)
        case "html":
            from connectors.exports.board import board
            from connectors.exports.chart import chart_page

            return chart_page(port, [board(port, snapshot, plan)])
        case "dcsa":
            from connectors.feeds.dcsa_out import planned_events

            return json.dumps(planned_events(port, plan, snapshot), indent=1).encode()
