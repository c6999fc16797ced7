"""The application: its routes behind the guard, and errors in words."""

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse

from connectors.errors import InputError, RunError
from daemon.web import console, documents, imports, planning, routes
from daemon.web.access import Access
from daemon.web.guard import Guard


def create_app(access: Access) -> FastAPI:
    # The framework's own documentation pages load scripts from other hosts.
    app = FastAPI(docs_url=None, redoc_url=None, openapi_url=None)
    for module in routes, imports, planning, console, documents:
        app.include_router(module.router)
    app.add_middleware(Guard, access=access)
    for kind in InputError, RunError, RequestValidationError:
        app.add_exception_handler(kind, _in_words)
    return app


async def _in_words(_: Request, error: Exception) -> JSONResponse:
    if isinstance(error, RequestValidationError):
        faults = (f'{fault["loc"][-1]} "{str(fault.get("input"))[:80]}": {fault["msg"]}' for fault in error.errors())
        return JSONResponse({"detail": "; ".join(faults)}, 400)
    if isinstance(error, RunError):
        return JSONResponse({"detail": str(error)}, 503, {"Retry-After": "1"})
    return JSONResponse({"detail": str(error)}, 400)
