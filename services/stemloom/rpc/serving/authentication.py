"""Authentication by bearer token."""

import hmac
from typing import Any

import grpc

from stemloom.rna.errors import AccessError
from stemloom.rpc.serving.logs import log_event
from stemloom.rpc.status import abort, status_of

# Probes carry no token, and learn only whether the server is up.
_OPEN_TO_ALL = "/grpc.health.v1.Health/"


class TokenInterceptor(grpc.aio.ServerInterceptor):
    """Rejects calls without the bearer token, before their request is read."""

    def __init__(self, token: str) -> None:
        self._expected = f"Bearer {token}".encode()

    async def intercept_service(self, continuation: Any, handler_call_details: Any) -> Any:
        given = dict(handler_call_details.invocation_metadata or ()).get("authorization", "")
        is_known = hmac.compare_digest(given.encode(errors="replace"), self._expected)
        if is_known or handler_call_details.method.startswith(_OPEN_TO_ALL):
            return await continuation(handler_call_details)
        return grpc.stream_stream_rpc_method_handler(_reject)


async def _reject(_: Any, context: Any) -> None:
    log_event("call without the token", peer=context.peer())
    error = AccessError("the server wants another token; set STEMLOOM_TOKEN or STEMLOOM_TOKEN_FILE")
    await abort(context, status_of(error))
