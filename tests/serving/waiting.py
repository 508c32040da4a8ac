"""Waiting for a server or a pool in this process."""

import asyncio


async def until(condition):
    async with asyncio.timeout(90):
        while not condition():
            await asyncio.sleep(0.05)


def is_idle(pool):
    """Whether no task is running, or waiting to."""
    with pool._changed:
        return not pool._running and all(job.visitor in pool._paused for job in pool._queue)
