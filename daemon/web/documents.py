"""OpenAPI for the routes and AsyncAPI for the topics, both generated from the models."""

from functools import cache
from importlib.metadata import version
from typing import Any

from fastapi import APIRouter
from fastapi.openapi.utils import get_openapi
from pydantic import TypeAdapter

from daemon.web import imports, planning, routes
from daemon.web.answers import Problem
from daemon.web.topics import ChangeRecord, PlanPart, RejectedRecord
from planner.events import Event
from planner.plan import Plan

Document = dict[str, Any]

_SCHEMAS = "#/components/schemas/"
_STATUSES = {
    "400": "Bad input",
    "401": "The token is missing or unknown",
    "403": "The token may only read, or another site's page sent the request",
    "404": "No such port, plan, call or feed",
    "413": "The request is too large",
    "429": "Too many requests",
    "503": "The daemon cannot do this now",
}

router = APIRouter(include_in_schema=False)


@router.get("/openapi.json")
@cache
def openapi() -> Document:
    public = [route for module in (routes, imports, planning) for route in module.router.routes]
    document = get_openapi(title="Roadstead", version=version("roadstead"), routes=public)
    schemas = document["components"]["schemas"]
    del schemas["HTTPValidationError"], schemas["ValidationError"]
    schemas |= _schemas({"Event": Event, "Problem": Problem})
    schemas["Act"] = {"oneOf": [_act(schemas[ref["$ref"].removeprefix(_SCHEMAS)]) for ref in schemas["Event"]["oneOf"]]}
    document["components"]["securitySchemes"] = {"token": {"type": "http", "scheme": "bearer"}}
    document["security"] = [{"token": []}, {}]
    document["components"]["responses"] = {
        status: {"description": words, "content": _json(_ref("Problem"))} for status, words in _STATUSES.items()
    }
    for path, operations in document["paths"].items():
        for method, operation in operations.items():
            operation["operationId"] = operation["summary"].lower().replace(" ", "_")
            operation["responses"].pop("422", None)
            probe = path in ("/healthz", "/readyz")
            for status in ["503"] if probe else _STATUSES:
                operation["responses"][status] = {"$ref": f"#/components/responses/{status}"}
            if probe:
                operation["security"] = []
            if method == "post":
                operation["requestBody"] = {"required": True, "content": _body(path.rpartition("/")[2])}
    return document


@router.get("/asyncapi.json")
@cache
def asyncapi() -> Document:
    inputs = {topic: {"Event": Event} for topic in ("vessels", "tides", "pilots", "commands")}
    topics: dict[str, dict[str, Any]] = {
        **inputs,
        "plans": {"Plan": Plan, "PlanPart": PlanPart},
        "changes": {"ChangeRecord": ChangeRecord},
        "rejected": {"RejectedRecord": RejectedRecord},
    }
    kinds = {name: kind for messages in topics.values() for name, kind in messages.items()}
    key = {"kafka": {"key": {"type": "string", "description": "The port's id"}}}
    return {
        "asyncapi": "3.0.0",
        "info": {
            "title": "Roadstead",
            "version": version("roadstead"),
            "description": "Each input topic accepts every event type. Read the outputs with `read_committed`.",
        },
        "defaultContentType": "application/json",
        "channels": {
            topic: {
                "address": f"{{prefix}}.{topic}",
                "parameters": {"prefix": {"default": "roadstead"}},
                "messages": {name: {"$ref": f"#/components/messages/{name}"} for name in messages},
            }
            for topic, messages in topics.items()
        },
        "operations": {
            topic: {"action": "receive" if topic in inputs else "send", "channel": {"$ref": f"#/channels/{topic}"}}
            for topic in topics
        },
        "components": {
            "messages": {name: {"payload": _ref(name), "bindings": key} for name in kinds},
            "schemas": _schemas(kinds),
        },
    }


def _schemas(kinds: dict[str, Any]) -> Document:
    """The JSON Schema of each kind, and of every model that it holds."""
    schemas: Document = {}
    for name, kind in kinds.items():
        schema = TypeAdapter(kind).json_schema(ref_template=_SCHEMAS + "{model}")
        schemas |= schema.pop("$defs", {})
        # The two standards spell this hint differently, and `oneOf` says the same without it.
        schema.pop("discriminator", None)
        schemas[name] = schema
    return schemas


def _act(event: Document) -> Document:
    """An event without what the daemon fills in."""
    return {
        "type": "object",
        "properties": {name: event["properties"][name] for name in ("type", "data")},
        "required": [name for name in event["required"] if name in ("type", "data")],
    }


def _body(route: str) -> Document:
    if route == "events":
        return _json({"oneOf": [_ref("Event"), {"type": "array", "items": _ref("Event")}]})
    if route in ("acts", "what-if"):
        properties = {"operator": {"type": "string"}, "events": {"type": "array", "minItems": 1, "items": _ref("Act")}}
        required = ["operator", "events"] if route == "acts" else ["events"]
        return _json({"type": "object", "properties": properties, "required": required})
    return {"application/octet-stream": {}}


def _ref(name: str) -> Document:
    return {"$ref": _SCHEMAS + name}


def _json(schema: Document) -> Document:
    return {"application/json": {"schema": schema}}
