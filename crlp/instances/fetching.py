"""One address, within limits of size and time."""

import email.utils
import http.client
import socket
import threading
import time
import urllib.error
import urllib.request
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import dataclass
from typing import Any
from urllib.parse import quote


class DownloadError(OSError):
    """An address gave no whole answer."""


class Silent(DownloadError):
    """A host gave no answer at all, or fell silent. Asking it for more would only take time."""


@dataclass(frozen=True)
class Limits:
    timeout: float = 60.0  # seconds for one whole answer
    retries: int = 2
    max_bytes: int = 2**27  # of one answer, and of one archive when unpacked
    silence: float = (
        7.0  # seconds in which a host says nothing, over all tries, until it is given up
    )


def fetch(url: str, limits: Limits) -> tuple[bytes, str]:
    """The body at `url`, and the address that it came from after redirects."""
    patience = limits.silence
    for attempt in range(limits.retries + 1):
        start, pause = time.time(), min(2.0**attempt, limits.timeout / 2)
        kind = DownloadError
        try:
            return _fetch_once(url, limits, patience)
        except urllib.error.HTTPError as error:
            error.close()
            reason = f"HTTP {error.code}"
            if error.code < 500 and error.code not in (408, 429):
                break
            if (pause := max(pause, _asked_pause(error.headers["Retry-After"]))) > limits.timeout:
                reason += f", and the server asks to wait {pause:.0f} s"
                break
        except Silent as error:
            kind, reason = Silent, str(error)
            patience -= time.time() - start + pause
            if patience <= 0:
                break
        except (DownloadError, ValueError) as error:
            reason = str(error)
            break
        except (OSError, http.client.HTTPException) as error:
            reason = str(error) or type(error).__name__
        time.sleep(pause * (attempt < limits.retries))
    raise kind(f"{url}: {reason}")


def _asked_pause(header: str | None) -> float:
    """Retry-After is a number of seconds or a date."""
    if header and header.strip().isdecimal():
        return float(header)
    with suppress(ValueError, OverflowError):
        if date := email.utils.parsedate_tz(header):
            return email.utils.mktime_tz(date) - time.time()
    return 0.0


class _Redirects(urllib.request.HTTPRedirectHandler):
    def redirect_request(self, request: Any, answer: Any, *details: Any) -> Any:
        answer.close()  # or urllib would read its body, however long
        return super().redirect_request(request, answer, *details)


class _Deadline(urllib.request.HTTPHandler, urllib.request.HTTPSHandler):
    """Cuts every connection when the time is up. A socket's timeout restarts with each byte."""

    def __init__(self, seconds: float) -> None:
        super().__init__()
        self.passed, self._seconds = False, seconds
        self._sockets: list[socket.socket] = []
        self._timer = threading.Timer(seconds, self._cut)
        self._timer.start()

    def do_open(self, http_class: Any, req: Any, **options: Any) -> Any:
        def connection(*arguments: Any, **settings: Any) -> Any:
            made = http_class(*arguments, **settings)
            made._create_connection = self._connect
            return made

        return super().do_open(connection, req, **options)

    def _connect(self, address: tuple[str, int], timeout: float, *source: Any) -> socket.socket:
        connected = _connected(address, min(timeout, self._seconds), *source)
        connected.settimeout(timeout)
        self._sockets.append(connected.dup())
        if self.passed:
            self._cut()
        return connected

    def _cut(self) -> None:
        self.passed = True
        for open_socket in self._sockets:
            with suppress(OSError):
                open_socket.shutdown(socket.SHUT_RDWR)

    def close(self) -> None:
        self._timer.cancel()
        self._timer.join()
        for open_socket in self._sockets:
            open_socket.close()


def _connected(address: tuple[str, int], seconds: float, *source: Any) -> socket.socket:
    """A socket's timeout leaves out the look-up of the name, and restarts for each of its numbers.
    So this waits for a thread, which gives each number half of the time."""
    outcome: Future[socket.socket] = Future()

    def connect() -> None:
        try:
            outcome.set_result(socket.create_connection(address, seconds / 2, *source))
        except Exception as error:
            outcome.set_exception(error)

    threading.Thread(target=connect, daemon=True).start()
    return outcome.result(seconds)


def _fetch_once(url: str, limits: Limits, patience: float) -> tuple[bytes, str]:
    # Only these handlers, so that neither a link nor a redirect can lead to file: or ftp:.
    opener, deadline = urllib.request.OpenerDirector(), _Deadline(limits.timeout)
    for kind in ("ProxyHandler", "UnknownHandler", "HTTPDefaultErrorHandler", "HTTPErrorProcessor"):
        opener.add_handler(getattr(urllib.request, kind)())
    opener.add_handler(deadline)
    opener.add_handler(_Redirects())
    has_answered = False
    try:
        with opener.open(quote(url, safe="%/:=&?~+!$,;'@()*[]"), timeout=patience) as answer:
            has_answered = True
            return _body(answer, limits.max_bytes), answer.url
    except OSError as error:
        cause = getattr(error, "reason", None)  # urllib wraps what fails before a request is sent
        if isinstance(error, TimeoutError) or isinstance(cause, OSError):
            raise Silent(f"no answer ({str(cause or '') or 'timed out'})") from None
        raise
    finally:
        deadline.close()
        if deadline.passed:  # whatever came of the cut connection, it is not the whole answer
            raise TimeoutError("timed out") if has_answered else Silent("no answer (timed out)")


def _body(answer: http.client.HTTPResponse, max_bytes: int) -> bytes:
    body, expected = bytearray(), answer.length or 0
    while max(expected, len(body)) <= max_bytes and (chunk := answer.read1(2**16)):
        body += chunk
    if max(expected, len(body)) > max_bytes:
        raise DownloadError(f"larger than the limit of {max_bytes:,} bytes")
    if len(body) < expected:
        raise ConnectionError(f"cut off after {len(body):,} of {expected:,} bytes")
    return bytes(body)
