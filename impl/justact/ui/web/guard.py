"""Who may use the page: one browser on this machine, and only from the page itself."""

import secrets
import threading

from flask import Flask, redirect, request
from werkzeug import Response
from werkzeug.exceptions import Forbidden

LOOPBACK = "127.0.0.1"
_COOKIE = "justact"
_COOKIE_SECONDS = 365 * 86_400


class NotAdmittedError(Forbidden):
    """The answer to this may show nothing of the agent, nor the page's path."""


def _same(given: str, secret: str) -> bool:
    return secrets.compare_digest(given.encode(errors="replace"), secret.encode())


class Guard:
    """Checks each request of an application. `style` is the only source of styles that it allows.

    A browser sends a cookie to every port of a host, and any user of the machine can listen on
    one. So the page lies under a secret path, and its cookie is sent only to that path.
    """

    def __init__(self, app: Flask, port: int, style: str) -> None:
        self._host = LOOPBACK if port == 80 else f"{LOOPBACK}:{port}"
        self._key, self._cookie = secrets.token_urlsafe(24), secrets.token_urlsafe(24)
        self._unused = threading.Lock()
        self.path = f"/{secrets.token_hex(16)}/"
        self.link = f"http://{self._host}{self.path}?key={self._key}"
        self._headers = {
            "Content-Security-Policy": f"default-src 'none'; style-src {style}; "
            "form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
            "Referrer-Policy": "no-referrer",
            "Cache-Control": "no-store",
            "X-Content-Type-Options": "nosniff",
            "X-Frame-Options": "DENY",
            "Cross-Origin-Opener-Policy": "same-origin",
            "Cross-Origin-Resource-Policy": "same-origin",
        }
        app.before_request(self._check)
        app.after_request(self._with_headers)

    def _check(self) -> Response | None:
        if request.headers.get("Host") != self._host:
            raise NotAdmittedError("This is not the address that the page was started on.")
        if not self._is_from_here():
            raise NotAdmittedError("This came from another site, so nothing was done.")
        # Another port may have set a cookie of the same name.
        admitted = any(_same(each, self._cookie) for each in request.cookies.getlist(_COOKIE))
        if not _same(request.path[: len(self.path)], self.path):
            admitted = False
        elif request.method == "GET" and _same(request.args.get("key", ""), self._key):
            if admitted or self._unused.acquire(blocking=False):
                return self._admit()
            raise NotAdmittedError(
                "This link has been opened before, and it admits only the first browser. "
                "If that was not you, have the page stopped at once."
            )
        if not admitted:
            raise NotAdmittedError("Only the browser that first opened the page’s link may use it.")
        return None

    def _is_from_here(self) -> bool:
        origin = request.headers.get("Origin")
        if origin == "null":
            # Without a referrer, a browser hides the origin of the page's own forms too.
            return request.headers.get("Sec-Fetch-Site") == "same-origin"
        if origin is None:
            return request.method in ("GET", "HEAD")
        return origin == f"http://{self._host}"

    def _admit(self) -> Response:
        response = redirect(self.path, 303)
        response.set_cookie(
            _COOKIE, self._cookie, _COOKIE_SECONDS, path=self.path, httponly=True, samesite="Strict"
        )
        return response

    def _with_headers(self, response: Response) -> Response:
        response.headers.update(self._headers)
        return response
