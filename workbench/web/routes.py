"""What the page can ask for. All that takes time runs as a job, so the server itself always answers."""

import asyncio
import functools
import importlib
import json
import mimetypes
import traceback
from collections.abc import Awaitable, Callable
from pathlib import Path
from typing import Any
from urllib.parse import quote

from starlette.applications import Starlette
from starlette.requests import ClientDisconnect, Request
from starlette.responses import FileResponse, Response
from starlette.routing import Mount, Route

from workbench.base.errors import OUT_OF_MEMORY, InputError
from workbench.base.options import whole_number
from workbench.reporting.plotly_script import plotly_script
from workbench.web import files
from workbench.web.desk import Desk
from workbench.web.files import check_size, own_name
from workbench.web.jobs import Cancelled, Job
from workbench.web.work import Work, field_of

_STATIC = Path(__file__).with_name("static")
_REPORT_STYLES = Path(__file__).parents[1] / "reporting" / "templates" / "report.css"
# Not from the system, since Windows may call a script plain text, which a browser then refuses to run.
_TYPES = {".js": "text/javascript", ".css": "text/css", ".html": "text/html", ".svg": "image/svg+xml"}
_QUICK = 0.5
"""Seconds to wait for a job, so that quick work comes back done."""
_KEPT_JOBS = 20


def _json(value: Any, status: int = 200) -> Response:
    try:
        text = json.dumps(value, allow_nan=False)
    except ValueError:
        text = json.dumps(json.loads(json.dumps(value), parse_constant=lambda _: None))
    return Response(text, status, media_type="application/json")


def _problem(error: BaseException, work: Work | None) -> dict[str, Any]:
    if isinstance(error, InputError):
        return {"message": str(error), "field": field_of(error, work.options if work else {})}
    if isinstance(error, MemoryError):
        return {"message": OUT_OF_MEMORY, "field": None}
    message = (
        f"The workbench could not do this ({type(error).__name__}: {error}). Your work is kept. "
        "If the input is right, please report this with the details that the terminal shows."
    )
    return {"message": message, "field": None}


def _refusal(request: Request, error: BaseException) -> Response:
    """A browser logs each status 400 as a fault of the page, so the page asks to be told by a header alone."""
    status = 200 if request.headers.get("Workbench-Refusals") == "by-header" else 400
    response = _json({"error": _problem(error, getattr(request.state, "work", None))}, status)
    response.headers["Workbench-Refused"] = "true"
    return response


def _log(error: BaseException | None) -> None:
    if error and not isinstance(error, InputError | MemoryError | Cancelled | ClientDisconnect):
        traceback.print_exception(error)


async def _body(request: Request, name: str) -> bytes:
    """Beyond the limit it is heard out but not kept, or the browser would show a lost connection and no message."""
    parts, size = [], 0
    async for part in request.stream():
        size += len(part)
        if size <= files.MOST_BYTES:
            parts.append(part)
    check_size(name, size)
    return b"".join(parts)


async def _sent(request: Request) -> Any:
    body = await _body(request, "The request")
    try:
        return json.loads(body)
    except (ValueError, RecursionError):
        raise InputError("The request should be JSON.") from None


async def _work(request: Request) -> Work:
    work = request.state.work = Work.of(await _sent(request))
    return work


async def _done(desk: Desk, task: Callable[[], Any]) -> Any:
    return await asyncio.wrap_future(desk.start(task).outcome)


def _studies() -> Any:
    """Imported within a job, since it is slow."""
    return importlib.import_module("workbench.web.studies")


def _download(data: bytes, name: str) -> Response:
    kind = mimetypes.guess_type(name)[0] or "application/octet-stream"
    return Response(data, 200, {"Content-Disposition": f"attachment; filename*=UTF-8''{quote(name)}"}, kind)


async def static(desk: Desk, request: Request) -> Response:
    name = request.path_params.get("name", "index.html")
    for path in [*_STATIC.glob("*"), _REPORT_STYLES]:
        if path.name == name and path.suffix in _TYPES:
            return FileResponse(path, media_type=_TYPES[path.suffix])
    return Response(status_code=404)


async def plotly(desk: Desk, request: Request) -> Response:
    return FileResponse(plotly_script(), media_type=_TYPES[".js"])


async def state(desk: Desk, request: Request) -> Any:
    if request.method == "PUT":
        desk.state = await _sent(request)
    return desk.state


async def upload(desk: Desk, request: Request) -> Any:
    name = request.query_params.get("name", "")
    data = await _body(request, name)
    return await _done(desk, lambda: _studies().dropped(desk, desk.files.add(name, data)))


async def given_file(desk: Desk, request: Request) -> Response:
    """A study of pasted cells or of an example needs its table beside it."""
    file = desk.files.get(request.path_params["id"])
    return _download(file.data, file.name)


async def examples(desk: Desk, request: Request) -> Any:
    return await _done(desk, lambda: _studies().examples())


async def example(desk: Desk, request: Request) -> Any:
    return await _done(desk, lambda: _studies().example(desk, request.path_params["name"]))


async def guide(question: str, desk: Desk, request: Request) -> Any:
    work, query = await _work(request), request.query_params
    rows = [
        whole_number("start", query.get("start", 0), 0),
        whole_number("count", query.get("count", 100), 0, 10_000),
        [str(each) for each in only] if isinstance(only := work.sent.get("only"), list) else [],
    ]

    return await _done(desk, lambda: desk.guidance(question, work, *(rows if question == "table" else [])))


def _job_state(desk: Desk, key: str) -> dict[str, Any]:
    job = desk.jobs[key]
    found = {"id": key, "state": "running", "progress": None, "error": None, "result": None}
    if job.is_cancelled:
        return found | {"state": "cancelled"}
    if not job.outcome.done():
        return found | {"progress": job.progress}
    if error := job.outcome.exception():
        return found | {"state": "failed", "error": _problem(error, desk.run(key).work)}
    return found | {"state": "done", "result": job.outcome.result()}


async def _wait_a_moment(job: Job) -> None:
    ended = asyncio.wrap_future(job.outcome)
    ended.add_done_callback(lambda each: each.exception())  # Or asyncio reports an error that nobody fetched.
    await asyncio.wait([ended], timeout=_QUICK)


async def start_job(desk: Desk, request: Request) -> Any:
    run = desk.planned(await _work(request))
    for key in [key for key, each in desk.jobs.items() if each.outcome.done()][:-_KEPT_JOBS]:
        del desk.jobs[key]
    started = desk.jobs[run.id] = desk.start(lambda: desk.shown(run))
    started.outcome.add_done_callback(lambda outcome: _log(outcome.exception()))
    await _wait_a_moment(started)
    return _job_state(desk, run.id)


async def job(desk: Desk, request: Request) -> Any:
    if (key := request.path_params["id"]) not in desk.jobs:
        raise InputError("The page does not hold this job. Run it again.")
    if request.method == "DELETE" and not desk.jobs[key].outcome.done():
        desk.jobs[key].is_cancelled = True
    return _job_state(desk, key)


async def result(desk: Desk, request: Request) -> Any:
    return await _done(desk, lambda: desk.shown(desk.run(request.path_params["id"])))


async def export(desk: Desk, request: Request) -> Response:
    run, name = desk.run(request.path_params["id"]), own_name(request.path_params["name"])
    query = request.query_params
    style: dict[str, Any] = {key: query.getlist(key) or None for key in ("unit", "label")}
    style |= {"width": query.get("width") or None, "grey": query.get("grey") in ("1", "true") or None}

    def write() -> bytes:
        from workbench.web.exports import exported

        return exported(desk.result_of(run), name, query.get("figure"), style)

    return _download(await _done(desk, write), name)


Handler = Callable[[Desk, Request], Awaitable[Any]]
_ROUTES: list[tuple[str, str, Handler]] = [
    ("GET", "/", static),
    ("GET", "/static/{name}", static),
    ("GET", "/plotly.js", plotly),
    ("GET PUT", "/state", state),
    ("POST", "/files", upload),
    ("GET", "/files/{id}", given_file),
    ("GET", "/examples", examples),
    ("POST", "/examples/{name}", example),
    *(("POST", f"/{each}", functools.partial(guide, each)) for each in ("table", "needs", "formula")),
    ("POST", "/jobs", start_job),
    ("GET DELETE", "/jobs/{id}", job),
    ("GET", "/results/{id}", result),
    ("GET", "/results/{id}/export/{name}", export),
]


def application(desk: Desk, key: str) -> Starlette:
    def route(methods: str, path: str, handler: Handler) -> Route:
        async def respond(request: Request) -> Response:
            try:
                answer = await handler(desk, request)
                return answer if isinstance(answer, Response) else _json(answer)
            except Exception as error:
                _log(error)
                return _refusal(request, error)

        return Route(path, respond, methods=methods.split())

    return Starlette(routes=[Mount(f"/{key}", routes=[route(*each) for each in _ROUTES])])
