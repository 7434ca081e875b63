"""Worker processes behind a bounded queue. One that dies, or runs past its time, is replaced."""

import asyncio
import logging
import os
import pickle
import signal
import sys
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

from service.api.replies import Job, Reply, busy, past_memory
from service.base.settings import settings
from service.base.tuning import ONE_THREAD
from service.core.errors import Refusal

LENGTH_BYTES = 8
_GRACE_SECONDS = 2  # for a job that nobody waits for: about what starting a new worker costs


@dataclass
class _Worker:
    process: asyncio.subprocess.Process
    reader: asyncio.StreamReader
    writer: asyncio.StreamWriter

    async def receive(self) -> bytes:
        return await self.reader.readexactly(int.from_bytes(await self.reader.readexactly(LENGTH_BYTES)))

    async def do(self, job: Job) -> Reply:
        self.writer.write(pickle.dumps(job))
        reply: Reply = pickle.loads(await self.receive())
        return reply

    def kill(self) -> None:
        with suppress(ProcessLookupError):
            self.process.kill()


class WorkerGroup:
    def __init__(self, size: int) -> None:
        self.size = size
        self.ready = self.busy = self.waiting = 0
        # Not waiting + busy: a job is neither while its task starts, and stays busy after its client has gone.
        self._admitted = 0
        self.on_replacement: Callable[[], None] = lambda: None
        self._keepers: list[asyncio.Task[None]] = []
        self._idle: asyncio.Queue[_Worker] = asyncio.Queue()

    async def start(self) -> None:
        """It returns once every worker is up, and fails if one cannot start."""
        workers = await asyncio.gather(*(_start() for _ in range(self.size)))
        self._keepers = [asyncio.create_task(self._keep(worker)) for worker in workers]

    def start_in_background(self) -> None:
        self._keepers = self._keepers or [asyncio.create_task(self._keep(None)) for _ in range(self.size)]

    async def stop(self) -> None:
        for keeper in self._keepers:
            keeper.cancel()
        await asyncio.gather(*self._keepers, return_exceptions=True)

    async def _keep(self, worker: _Worker | None) -> None:
        worker = worker or await _start_patiently()
        while True:
            self.ready += 1
            self._idle.put_nowait(worker)
            try:
                await worker.process.wait()
            finally:
                self.ready -= 1
                worker.kill()
                worker.writer.close()
                await worker.process.wait()
            self.on_replacement()
            logging.getLogger("fieldcast").warning(
                "A worker ended with status %s, and is replaced.", worker.process.returncode
            )
            worker = await _start_patiently()

    async def run(self, job: Job) -> Reply:
        """A job whose worker dies gets one more try, since the cause may lie elsewhere."""
        if self._admitted >= self.size + settings().max_queue:
            raise busy()
        self._admitted += 1
        try:
            for _ in range(2):
                worker = await self._next_idle()
                with suppress(asyncio.IncompleteReadError, ConnectionError):
                    return await self._see_through(worker, job)
                if await worker.process.wait() == -signal.SIGABRT:  # how native code ends when memory is refused
                    raise past_memory()
            raise busy()
        finally:
            self._admitted -= 1

    async def _next_idle(self) -> _Worker:
        self.waiting += 1
        try:
            async with asyncio.timeout(max(settings().max_seconds, 30)):
                while (worker := await self._idle.get()).process.returncode is not None:
                    pass
        except TimeoutError:
            raise busy() from None
        finally:
            self.waiting -= 1
        return worker

    async def _see_through(self, worker: _Worker, job: Job) -> Reply:
        """If every job whose client gave up cost a worker at once, an overload would leave none."""
        work = asyncio.create_task(self._run_on(worker, job))
        try:
            return await asyncio.shield(work)
        except asyncio.CancelledError:
            asyncio.get_running_loop().call_later(_GRACE_SECONDS, work.cancel)
            raise

    async def _run_on(self, worker: _Worker, job: Job) -> Reply:
        self.busy += 1
        try:
            async with asyncio.timeout(limit := settings().max_seconds):
                reply = await worker.do(job)
        except TimeoutError:
            worker.kill()
            message = (
                f"It takes more than the limit of {limit:g} seconds (FIELDCAST_MAX_SECONDS). Use a coarser "
                f"resolution, or ask for less."
            )
            raise Refusal("limit_exceeded", "body", message) from None
        except asyncio.CancelledError:
            worker.kill()  # its reply would go to the next request
            raise
        finally:
            self.busy -= 1
        self._idle.put_nowait(worker)
        return reply


async def _start() -> _Worker:
    """Over its standard input and output, which every system has."""
    command, pipe = [sys.executable, "-P", "-m", "service.api.workers.worker"], asyncio.subprocess.PIPE
    process = await asyncio.create_subprocess_exec(
        *command, stdin=pipe, stdout=pipe, limit=2**22, env=os.environ | ONE_THREAD
    )
    assert process.stdout is not None
    assert process.stdin is not None
    worker = _Worker(process, process.stdout, process.stdin)
    try:
        await worker.receive()  # it is warmed up
    except asyncio.CancelledError:
        worker.kill()
        await process.wait()
        raise
    return worker


async def _start_patiently() -> _Worker:
    while True:
        with suppress(OSError, asyncio.IncompleteReadError):
            return await _start()
        await asyncio.sleep(1)
