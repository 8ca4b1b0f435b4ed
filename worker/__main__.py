"""A worker that `roadhold serve` has started, and that stops when `serve` does."""

from services.logs import log_as_json
from services.settings import Settings
from worker.app import run_worker
from worker.lifeline import stop_when_stdin_closes

stop_when_stdin_closes()
settings = Settings.load()
log_as_json(settings.log_level)
run_worker(settings)
