"""gunicorn's log of requests."""

from typing import Any

from gunicorn.glogging import Logger


class Log(Logger):
    def access(self, resp: Any, req: Any, environ: dict[str, Any], request_time: Any) -> None:
        """An open dashboard asks each second whether anything has changed, which would drown the rest."""
        if not (resp.status_code < 400 and ("HTTP_X_SEEN" in environ or environ.get("PATH_INFO") == "/healthz")):
            super().access(resp, req, environ, request_time)
