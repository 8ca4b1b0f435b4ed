"""Throwaway Postgres and Redis servers, on free loopback ports."""

import os
import shutil
import signal
import socket
import subprocess
import tempfile
import time
import uuid
from pathlib import Path

import psycopg
import redis


class MissingBinaries(Exception):
    pass


def wait_until(condition, what="the condition", seconds=120):
    """The condition's first true value."""
    deadline, pause = time.monotonic() + seconds, 0.02
    while not (value := condition()):
        assert time.monotonic() < deadline, f"waited {seconds} s for {what}"
        time.sleep(pause := min(1.3 * pause, 0.25))
    return value


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def find_binary(name):
    folders = [*Path("/usr/lib/postgresql").glob("*/bin"), *Path("/usr").glob("pgsql-*/bin")]
    if found := shutil.which(name) or shutil.which(name, path=os.pathsep.join(map(str, sorted(folders)[::-1]))):
        return found
    raise MissingBinaries(f"{name} is not installed, so the Postgres and Redis set-up cannot be tested")


class Server:
    stop_signal = signal.SIGTERM

    def __init__(self):
        self.port, self.process = free_port(), None
        self.folder = Path(tempfile.mkdtemp(prefix="roadhold-server-"))
        self.run_as = {}

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.stop()
        shutil.rmtree(self.folder)

    def start(self):
        log = self.folder / "log"
        with log.open("ab") as output:
            self.process = subprocess.Popen(self.command, stdout=output, stderr=output, cwd=self.folder, **self.run_as)
        wait_until(lambda: self.process.poll() is not None or self.answers(), f"{self.command[0]} to start")
        assert self.process.poll() is None, log.read_text()

    def stop(self):
        self.process.send_signal(self.stop_signal)
        self.process.wait(60)


class Postgres(Server):
    stop_signal = signal.SIGINT  # Its fast shutdown, which cuts off the clients.

    def __init__(self):
        initdb, postgres = find_binary("initdb"), find_binary("postgres")
        super().__init__()
        if os.geteuid() == 0:
            self.run_as = {"user": "nobody"}
            shutil.chown(self.folder, "nobody")
        create = [initdb, "-D", "data", "-U", "roadhold", "-A", "trust", "-E", "UTF8", "--no-locale", "--no-sync"]
        subprocess.run(create, check=True, capture_output=True, cwd=self.folder, **self.run_as)
        self.command = [postgres, "-D", "data", "-h", "127.0.0.1", "-p", str(self.port), "-k", ""]

    def url(self, database="postgres"):
        return f"postgresql://roadhold@127.0.0.1:{self.port}/{database}"

    def answers(self):
        try:
            psycopg.connect(self.url(), connect_timeout=2).close()
        except psycopg.OperationalError:
            return False
        return True

    def new_database(self):
        name = f"test_{uuid.uuid4().hex}"
        with psycopg.connect(self.url(), autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name}")
        return self.url(name)


class Redis(Server):
    def __init__(self, options=("--save", "")):
        binary = find_binary("redis-server")
        super().__init__()
        self.command = [binary, *options, "--bind", "127.0.0.1", "--port", str(self.port)]
        self.url = f"redis://127.0.0.1:{self.port}/0"

    def client(self):
        return redis.Redis("127.0.0.1", self.port, retry=None)

    def answers(self):
        try:
            with self.client() as client:
                return client.ping()
        except redis.RedisError:
            return False
