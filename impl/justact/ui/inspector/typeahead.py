"""Keys that arrive together take effect one after the other."""

import asyncio

from textual import events
from textual.app import App
from textual.message_pump import MessagePump

# A key's binding runs, its message bubbles up, and the focus moves.
_ROUNDS = 3


class SequentialKeysApp(App[None]):
    """An app that finishes each key first. Textual would route the next before the focus moves.

    Typed quickly or over a slow line, the letters after `/` would be taken for commands.
    """

    def __init__(self) -> None:
        super().__init__()
        self.waiting_keys: asyncio.Queue[events.Key] = asyncio.Queue()
        self._released_key: events.Key | None = None

    def on_mount(self) -> None:
        self._releasing = asyncio.create_task(self._release_keys())

    def on_unmount(self) -> None:
        self._releasing.cancel()

    async def on_event(self, event: events.Event) -> None:
        is_new = not event.is_forwarded and event is not self._released_key
        if is_new and isinstance(event, events.Key):
            self.waiting_keys.put_nowait(event)
        else:
            await super().on_event(event)

    async def _release_keys(self) -> None:
        while True:
            self._released_key = await self.waiting_keys.get()
            self.post_message(self._released_key)
            for _ in range(_ROUNDS):
                await _caught_up(self)
                for screen in self.screen_stack[-1:]:
                    await _caught_up(screen)
                    for node in (screen.focused or screen).ancestors_with_self:
                        await _caught_up(node)
            self.waiting_keys.task_done()


async def _caught_up(pump: MessagePump) -> None:
    """Waits until a widget has handled its messages so far, or has closed."""
    done: asyncio.Future[None] = asyncio.Future()
    if pump.call_later(done.set_result, None):
        # An application has no task of its own, but cancels this one when it closes.
        closed = [] if isinstance(pump, App) else [pump.task]
        await asyncio.wait([done, *closed], return_when=asyncio.FIRST_COMPLETED)
