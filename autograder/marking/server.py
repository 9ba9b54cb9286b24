"""The extension of Jupyter's server. The course is the folder that it serves."""

import asyncio
import functools
import json
from pathlib import Path
from typing import Any

from jupyter_server.auth.decorator import authorized
from jupyter_server.base.handlers import APIHandler, JupyterHandler
from jupyter_server.utils import url_path_join
from markupsafe import escape
from tornado import web

from autograder.course.folder import Course
from autograder.errors import WorkbookError
from autograder.marking.dispatch import MarkingDesk, Request

_STATIC = Path(__file__).parent / "static"
_CONTENT_TYPES = {".js": "text/javascript", ".css": "text/css"}
_CONTENT_SECURITY_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src data:; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)


class PageHandler(JupyterHandler):
    auth_resource = "contents"

    @property
    def content_security_policy(self) -> str:
        return _CONTENT_SECURITY_POLICY

    @web.authenticated
    @authorized
    def get(self, name: str) -> None:
        page = (_STATIC / "page.html").read_text(encoding="utf-8")
        self.set_header("Cache-Control", "no-store")
        self.finish(page.replace("XSRF-TOKEN", escape(self.xsrf_token.decode())))


class FileHandler(JupyterHandler):
    @web.authenticated
    def get(self, name: str) -> None:
        path = _STATIC / name
        if not path.is_file():
            raise web.HTTPError(404)
        self.set_header("Content-Type", f"{_CONTENT_TYPES[path.suffix]}; charset=utf-8")
        self.set_header("Cache-Control", "no-cache")
        self.finish(path.read_bytes())


class DeskHandler(APIHandler):
    """Reading is by POST as well, so that Jupyter's XSRF check covers everything."""

    auth_resource = "contents"

    def initialize(self, root: Path, desks: dict[str, MarkingDesk], opening: asyncio.Lock) -> None:  # type: ignore[override]
        self.root, self.desks, self.opening = root, desks, opening

    @web.authenticated
    @authorized
    async def post(self, name: str) -> None:
        try:
            request = Request(**(self.get_json_body() or {}))
        except TypeError:
            raise web.HTTPError(400, "This is not a request of the marking page. Reload the page.") from None
        try:
            async with self.opening:
                if name not in self.desks:
                    self.desks[name] = await asyncio.to_thread(MarkingDesk, Course.open(self.root), name)
            reply = await asyncio.to_thread(self.desks[name].serve, request)
        except WorkbookError as error:
            self.set_status(409)
            reply = {"message": str(error)}
        await self.finish(json.dumps(reply))


def _jupyter_server_extension_points() -> list[dict[str, str]]:
    return [{"module": __name__}]


def _load_jupyter_server_extension(server: Any) -> None:
    at = functools.partial(url_path_join, server.web_app.settings["base_url"], "hmm-marking")
    shared = {"root": Path(server.root_dir), "desks": {}, "opening": asyncio.Lock()}
    handlers = [
        (at(r"static/(\w+\.(?:js|css))"), FileHandler),
        (at("([^/]+)/desk"), DeskHandler, shared),
        (at("([^/]+)"), PageHandler),
    ]
    server.web_app.add_handlers(".*$", handlers)
