"""A loopback relay that stands for a classroom's network: it delays, slows and cuts connections."""

import asyncio
import math
import random
import threading
from collections.abc import Coroutine
from contextlib import suppress
from typing import Any, Self, TypeVar
from urllib.parse import urlsplit

T = TypeVar("T")


class Relay:
    """Passes `url` on to the server at `target`, each connection with a round trip of its own."""

    def __init__(self, target: str, round_trip: tuple[float, float] = (0, 0)) -> None:
        self._port = urlsplit(target).port
        self._round_trip = round_trip
        self._random = random.Random(0)
        self._online = True
        # All connections share this limit, as they share a phone's radio.
        self.bytes_per_second = math.inf
        self._busy_until = 0.0
        self._writers: set[asyncio.StreamWriter] = set()
        self._loop = asyncio.new_event_loop()
        self._thread = threading.Thread(target=self._loop.run_forever, daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        self._server = self._do(asyncio.start_server(self._connect, "127.0.0.1", 0))
        self.url = f"http://127.0.0.1:{self._server.sockets[0].getsockname()[1]}"
        return self

    def __exit__(self, *_: object) -> None:
        self._do(self._close())
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()

    def cut(self) -> None:
        """Drop every connection, and refuse new ones until `mend`."""
        self._do(self._cut())

    def stall(self) -> None:
        """Lose all that is sent until `mend`, as a dead Wi-Fi does before anyone has noticed."""
        self._online = False

    def mend(self, target: str | None = None) -> None:
        """To a browser, another `target` is the same server after a restart."""
        self._port = urlsplit(target).port if target else self._port
        self._online = True

    def _do(self, work: Coroutine[Any, Any, T]) -> T:
        return asyncio.run_coroutine_threadsafe(work, self._loop).result()

    async def _cut(self) -> None:
        self._online = False
        for writer in self._writers:
            writer.transport.abort()

    async def _close(self) -> None:
        self._server.close()
        await self._cut()
        others = asyncio.all_tasks() - {asyncio.current_task()}
        await asyncio.gather(*others, return_exceptions=True)

    async def _connect(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        ends = {writer}
        with suppress(OSError):
            far_reader, far_writer = await asyncio.open_connection("127.0.0.1", self._port)
            ends.add(far_writer)
            if self._online:
                self._writers |= ends
                delay = self._random.uniform(*self._round_trip) / 2
                await asyncio.gather(
                    self._carry(reader, far_writer, delay), self._carry(far_reader, writer, delay)
                )
        self._writers -= ends
        for end in ends:
            end.close()

    async def _carry(
        self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter, delay: float
    ) -> None:
        """Bytes are late, and wait their turn if there is a limit on them."""
        queue: asyncio.Queue[tuple[float, bytes]] = asyncio.Queue()

        async def deliver() -> None:
            while True:
                due, data = await queue.get()
                await asyncio.sleep(due - self._loop.time())
                if not data or writer.is_closing():
                    writer.close()
                    return
                if self._online:
                    writer.write(data)

        delivering = asyncio.create_task(deliver())
        with suppress(OSError):
            while data := await reader.read(1 << 20 if self.bytes_per_second == math.inf else 4096):
                start = max(self._busy_until, self._loop.time())
                self._busy_until = start + len(data) / self.bytes_per_second
                await asyncio.sleep(self._busy_until - self._loop.time())
                queue.put_nowait((self._loop.time() + delay, data))
        queue.put_nowait((self._loop.time() + delay, b""))
        await delivering
