"""A page's work in the runner: asking for it, keeping it alive, and drawing again when it has news."""

import time
import uuid
from collections.abc import Callable
from typing import Any

import streamlit as st

from cellcore.design import Design
from cellcore.models.model import Table
from cellcore.result import Result
from cellcore.runner import Job, Task, shared_runner
from cellcore.scenario import Scenario
from cellcore.ui import show

PAGE_SECONDS = 15.0
_POLL_SECONDS = 0.3


def solve_task(scenario: Scenario, seconds: float = PAGE_SECONDS, start: Design | None = None) -> Task:
    return Task("cellcore.models.solving:solve", (scenario, start), seconds)


def evaluate_task(scenario: Scenario, design: Design) -> Task:
    return Task("cellcore.models.solving:evaluate", (scenario, design), PAGE_SECONDS)


def analysis_task(scenario: Scenario, name: str, design: Design, seconds: float = PAGE_SECONDS) -> Task:
    return Task("cellcore.models.solving:analyse", (scenario, name, design), seconds)


class Work:
    """The jobs that one run of a page uses. Those that an earlier run used and this one does not are given up."""

    def __init__(self) -> None:
        self._visitor = st.session_state.setdefault("visitor", uuid.uuid4().hex)
        self._jobs: dict[str, Job] = {}
        self._seen: dict[str, tuple[Any, ...]] = {}
        self._full_run = True

    def ask(self, slot: str, task: Task, wait: float = 0.0, settle: float = 0.0) -> tuple[Job, Any, bool]:
        """The job, its value and whether it is done, as this run must draw them.

        It waits up to `wait` for a first answer. A search improves fastest at first, so it also waits
        until the job is `settle` old.
        """
        job = shared_runner().request((self._visitor, slot), task)
        if job.wait(wait) and (young := job.created + settle - time.monotonic()) > 0:
            job.wait(young, until_done=True)
        with job.changed:
            self._jobs[slot], self._seen[slot] = job, _news(job)
            return job, job.value, job.done

    def analysis(self, scenario: Scenario, name: str, design: Design, seconds: float) -> tuple[Table | None, bool]:
        """An analysis of the whole scenario. It keeps its first design, so that a better one does not restart it."""
        task = st.session_state.get(f"analysis:{name}")
        if task is None or task.arguments[0] != scenario:
            task = st.session_state[f"analysis:{name}"] = analysis_task(scenario, name, design, seconds)
        job, table, done = self.ask(name, task, wait=0.3)
        if job.error:
            st.error(show.text(job.error))
        return table, done

    def watch(self, draw: Callable[[], None] = lambda: None) -> None:
        """Call this last. `draw` is redrawn at every poll, and the whole page only when a picture would change."""
        runner = shared_runner()
        for slot in st.session_state.get("slots", set()) - set(self._jobs):
            runner.release((self._visitor, slot))
        st.session_state["slots"] = set(self._jobs)
        live = any(not done for done, *_ in self._seen.values())

        @st.fragment(run_every=_POLL_SECONDS if live else None)
        def poll() -> None:
            if not self._full_run:
                for slot, job in self._jobs.items():
                    if runner.request((self._visitor, slot), job.task) is not job or _news(job) != self._seen[slot]:
                        st.rerun()
            draw()

        poll()
        self._full_run = False


def _news(job: Job) -> tuple[Any, ...]:
    """What a page's pictures depend on. A better bound alone changes only the status line."""
    value = job.value
    if isinstance(value, Result):
        return job.done, value.design, value.front, value.reasons, value.remedies, len(value.stages)
    return job.done, value
