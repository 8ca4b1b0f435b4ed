"""Running the service's parts: each alone, or all together as `serve`."""

import logging
import os
import signal
import socket
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path

from roadhold.errors import RoadholdError
from services.errors import InputError
from services.logs import log_as_json
from services.settings import Settings
from worker.lifeline import module_command, stop_when_stdin_closes

log = logging.getLogger(__name__)

_ANNOUNCEMENT = "Roadhold is at "
_STOP_SECONDS = 15


def run_api(settings: Settings) -> None:
    log_as_json(settings.log_level)
    with _listen(settings) as listener:
        _answer_requests(settings, listener, _stop_on_signal())


def run_scheduler(settings: Settings) -> None:
    from services.store import open_database
    from worker.scheduler import Scheduler

    log_as_json(settings.log_level)
    Scheduler(open_database(settings), settings).run(_stop_on_signal())


def serve(settings: Settings) -> None:
    """The API and the scheduler in this process, and workers beside it that are restarted if they die."""
    from services.store import open_database
    from worker.scheduler import Scheduler

    log_as_json(settings.log_level)
    with _listen(settings) as listener:
        database, stopping = open_database(settings, upgrade=True), _stop_on_signal()
        parts = [threading.Thread(target=_keep_a_worker, args=(settings, stopping)) for _ in range(settings.workers)]
        parts.append(threading.Thread(target=Scheduler(database, settings).run, args=(stopping,)))
        for part in parts:
            part.start()
        try:
            _answer_requests(settings, listener, stopping)
        finally:
            stopping.set()
            for part in parts:
                part.join()


@contextmanager
def local_service(data_dir: Path | str) -> Iterator[str]:
    """The base URL of a real `serve` on a free loopback port, with its data and its log in `data_dir` alone."""
    folder = Path(data_dir).absolute()
    folder.mkdir(parents=True, exist_ok=True)
    own = {"DATA_DIR": str(folder), "DATABASE_URL": "", "BROKER_URL": "", "HOST": "127.0.0.1", "PORT": "0"}
    environment = os.environ | {f"ROADHOLD_{name}": value for name, value in own.items()}
    log_file, pipe = folder / "service.log", subprocess.PIPE
    with log_file.open("ab") as logs:
        # A session of its own, so that Ctrl-C reaches the caller alone, who may still want to ask for a result.
        service = subprocess.Popen(
            module_command("roadhold.serving"),
            env=environment,
            stdin=pipe,
            stdout=pipe,
            stderr=logs,
            start_new_session=True,
        )
    with service:
        try:
            first_line = service.stdout.readline().decode() if service.stdout else ""
            if not first_line.startswith(_ANNOUNCEMENT):
                last_words = log_file.read_text(errors="replace").strip().rpartition("\n")[2]
                raise RoadholdError(f"The local service did not start: {last_words}")
            yield first_line.split()[3]
        finally:
            _stop(service)


def _listen(settings: Settings) -> socket.socket:
    family = socket.AF_INET6 if ":" in settings.host else socket.AF_INET
    try:
        listener = socket.create_server((settings.host, settings.port), family=family, backlog=1024)
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno and error.errno > 0 else "no such host"
        place = f"{settings.host} port {settings.port}"
        raise InputError.at(place, f"cannot listen there: {cause}. Choose another --port or --host.") from None
    # Connections inherit this. Without it, an answer's body waits 40 ms for its headers to be acknowledged.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _stop_on_signal() -> threading.Event:
    stopping = threading.Event()
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, lambda *_: stopping.set())
    return stopping


def _answer_requests(settings: Settings, listener: socket.socket, stopping: threading.Event) -> None:
    import uvicorn

    from api.app import create_app
    from services.collector import shorten_full_collections

    class Server(uvicorn.Server):
        async def on_tick(self, counter: int) -> bool:
            if await super().on_tick(counter):
                stopping.set()
            return stopping.is_set()

    # uvicorn's own access log would hold query strings, and so the keys that GIS clients send there.
    config = uvicorn.Config(
        create_app(settings), log_config=None, access_log=False, server_header=False, timeout_graceful_shutdown=5
    )
    shorten_full_collections()
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(settings.host, settings.host)
    url = f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}"
    log.info("api ready", extra={"url": url, "bound_to": settings.host})
    print(f"{_ANNOUNCEMENT}{url} (the API is described at {url}/docs). Ctrl-C stops it.", flush=True)
    Server(config).run([listener])


def _keep_a_worker(settings: Settings, stopping: threading.Event) -> None:
    while not stopping.is_set():
        # A session of its own, so that Ctrl-C stops it once, from here. Celery takes a second signal as "at once".
        command, environment = module_command("worker"), settings.environment()
        with subprocess.Popen(command, env=environment, stdin=subprocess.PIPE, start_new_session=True) as worker:
            while worker.poll() is None and not stopping.wait(0.5):
                pass
            _stop(worker)
        if not stopping.wait(1):
            log.warning("a worker died; starting another", extra={"status": worker.returncode})


def _stop(process: subprocess.Popen[bytes]) -> None:
    process.terminate()
    try:
        process.wait(_STOP_SECONDS)
    except subprocess.TimeoutExpired:
        process.kill()


if __name__ == "__main__":
    import_module("api.app")  # Its native libraries load before a thread waits for the parent.
    stop_when_stdin_closes()
    try:
        serve(Settings.load())
    except InputError as refusal:
        sys.exit(str(refusal))
