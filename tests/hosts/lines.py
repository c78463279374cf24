"""A slow line to a server on loopback, for the tests, the fault run and the benchmark."""

import asyncio
import threading
import time
from contextlib import suppress
from urllib.parse import urlsplit

_SEGMENT = 4096


class SlowLine:
    """Connections to `url` share so many `bits` a second each way, and take `delay` to and fro.

    Like a tunnel, it takes what is sent at once. The figures and the `server` may be changed.
    """

    def __init__(self, server, bits, delay=0.0):
        self.bits, self.delay, self.server = bits, delay, server
        self.is_cut = False
        self._free_at = {"up": 0.0, "down": 0.0}
        self._ready = threading.Event()
        self._thread = threading.Thread(target=lambda: asyncio.run(self._run()), daemon=True)

    def __enter__(self):
        self._thread.start()
        self._ready.wait()
        return self

    def __exit__(self, *failure):
        self._loop.call_soon_threadsafe(self._stop.set)
        self._thread.join()

    async def _run(self):
        self._loop, self._stop = asyncio.get_running_loop(), asyncio.Event()
        server = await asyncio.start_server(self._join, "127.0.0.1", 0)
        self.url = (
            f"{urlsplit(self.server).scheme}://127.0.0.1:{server.sockets[0].getsockname()[1]}"
        )
        self._ready.set()
        await self._stop.wait()
        server.close()

    async def _join(self, near_in, near_out):
        with suppress(OSError, asyncio.CancelledError):
            far_in, far_out = await asyncio.open_connection("127.0.0.1", urlsplit(self.server).port)
            ways = self._carry(near_in, far_out, "up"), self._carry(far_in, near_out, "down")
            await asyncio.gather(*ways)
        near_out.close()

    async def _carry(self, source, sink, way):
        under_way = asyncio.Queue()

        async def deliver():
            while (segment := await under_way.get())[1]:
                await asyncio.sleep(segment[0] - time.monotonic())
                if not sink.is_closing():
                    sink.write(segment[1])

        delivery = asyncio.create_task(deliver())
        try:
            with suppress(OSError):
                while data := await source.read(max(_SEGMENT, int(self.bits / 800))):
                    if self.is_cut:
                        break
                    start = max(self._free_at[way], time.monotonic())
                    end = self._free_at[way] = start + 8 * len(data) / self.bits
                    under_way.put_nowait((end + self.delay / 2, data))
                    # A late timer must not leave the line idle.
                    await asyncio.sleep(end - time.monotonic() - 0.02)
            under_way.put_nowait((0, b""))
            await delivery
        finally:
            sink.close()
