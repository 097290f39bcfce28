"""One line for each job on the terminal. Snakemake's own account goes to its log file alone."""

import logging
import sys
import time
from typing import Any


class Progress(logging.Filter):
    """A filter for Snakemake's terminal handler. Warnings and errors pass, in short."""

    def __init__(self) -> None:
        super().__init__()
        self._start = time.monotonic()
        self._running: dict[int, str] = {}
        self._left = "starting"

    def filter(self, record: logging.LogRecord) -> bool:
        event, facts = str(getattr(record, "event", "")), record.__dict__
        if event == "job_info":
            wildcards = dict(facts.get("wildcards") or {})
            self._running[facts["jobid"]] = wildcards.get("key") or " ".join(
                filter(None, [facts["rule_name"], wildcards.get("name")])
            )
            self._show()
        elif event == "job_finished":
            self._running.pop(facts.get("job_id", -1), None)
        elif event == "progress":
            self._left = f"{facts['total'] - facts['done']} of {facts['total']} jobs left"
        elif event == "job_error":
            self._show_failure(facts)
            return False
        elif "CalledProcessError" in str(record.msg):  # which only repeats the job's command
            return False
        return record.levelno > logging.INFO or "Complete log" in str(record.msg)

    def _show(self) -> None:
        minutes, seconds = divmod(int(time.monotonic() - self._start), 60)
        running = ", ".join(self._running.values())
        print(f"[{minutes}:{seconds:02}] {self._left}; running {running}", file=sys.stderr)

    def _show_failure(self, facts: dict[str, Any]) -> None:
        job = self._running.pop(facts["jobid"], facts["rule_name"])
        logs = " and ".join(map(str, facts["log"]))
        print(f"The job {job} failed; see {logs}. {facts['rule_msg'] or ''}", file=sys.stderr)


def show_progress() -> None:
    """Call this when the workflow starts its jobs."""
    from snakemake.logging import logger

    for handler in logger.handlers:
        if isinstance(handler, logging.StreamHandler) and not isinstance(
            handler, logging.FileHandler
        ):
            handler.addFilter(Progress())
