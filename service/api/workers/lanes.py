"""Which workers take a job. Small requests must not wait behind catalogues, so they get a spare worker of their own."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from service.api.replies import Job, Reply
from service.api.workers.group import WorkerGroup


class Lanes:
    def __init__(self, workers: int) -> None:
        self.groups = self._main, self._spare = WorkerGroup(workers), WorkerGroup(1)
        self._large = 0  # waiting or at work

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        await self._main.start()
        try:
            yield
        finally:
            for group in self.groups:
                await group.stop()

    @property
    def _is_blocked(self) -> bool:
        return self._large >= self._main.size

    async def run(self, job: Job) -> Reply:
        if not job.is_large:
            return await (self._spare if self._is_blocked else self._main).run(job)
        self._large += 1
        if self._is_blocked:  # a service that never gets here saves the spare's memory
            self._spare.start_in_background()
        try:
            return await self._main.run(job)
        finally:
            self._large -= 1
