"""A class of 30 on real websockets, and the server's memory as visits come and go.

A dragging visitor's pointer moves 60 times a second. Each update is timed twice: from the move that
it shows, and from the oldest move that it replaces, which also waited for the previous answer.
"""

import asyncio
import math
import time

import numpy as np
import psutil

from benchmarks import heading, line
from tests.client import Client
from tests.live import panel_serve, serving

VISITORS, DRAGGING, SECONDS, POINTER_HZ = 30, 10, 12, 60
QUICK_CLEANUP = ["--check-unused-sessions", "1000", "--unused-session-lifetime", "3000"]


async def drag(client: Client, phase: float) -> list[tuple[float, float]]:
    start, waits, move = time.perf_counter() + phase / POINTER_HZ / DRAGGING, [], 0
    next_turn = start  # as in the page, which pauses when a crowded server asks it to
    while move < SECONDS * POINTER_HZ:
        oldest = start + move / POINTER_HZ
        await asyncio.sleep(max(oldest, next_turn) - time.perf_counter())
        move = max(move, int((time.perf_counter() - start) * POINTER_HZ))
        p, q = (round(0.5 * turn(phase + move / 40), 3) for turn in (math.cos, math.sin))
        changes = {"sources.1.p": p, "sources.1.q": q}
        frame = await client.ask({"type": "edit", "changes": changes, "gesture": 1}, dragging=True)
        now = time.perf_counter()
        next_turn = now + frame["pause_ms"] / 1000
        waits.append((1000 * (now - start - move / POINTER_HZ), 1000 * (now - oldest)))
        assert client.state["sources"][1]["p"] == p and "patterns" in frame["views"]
        move += 1
    await client.ask()
    return waits


async def join(url: str, number: int) -> Client:
    client = await Client.visit(url)
    await client.ask({"type": "edit", "changes": {"sources.0.name": f"visitor {number}"}})
    return client


async def follow_study(client: Client) -> float:
    await client.ask({"type": "study", "kind": "methods", "settings": {"trials": 10**7}})
    end, progress = time.perf_counter() + SECONDS, 0.0
    while time.perf_counter() < end:
        progress = (await client.frame()).get("study", {}).get("progress", progress)
    await client.ask({"type": "cancel_study"})
    return progress * 10**7


async def measure(url: str, server: psutil.Process) -> None:
    def megabytes() -> float:
        return server.memory_info().rss / 1e6

    heading(f"{VISITORS} visitors, {DRAGGING} dragging, one study")
    clients = [await join(url, 0)]
    await asyncio.sleep(3)  # the workers are still starting
    alone, before = await drag(clients[0], 0), megabytes()
    clients += [await join(url, number) for number in range(1, VISITORS)]
    trials, *each = await asyncio.gather(
        follow_study(clients[-1]), *(drag(clients[n], n) for n in range(DRAGGING))
    )
    together = [wait for waits in each for wait in waits]
    slow = zip(*(np.percentile(waits, 95, axis=0) for waits in (alone, together)), strict=True)
    for label, (lone, crowded) in zip(("move shown", "oldest move"), slow, strict=True):
        figure = f"{lone:.1f} ms alone, {crowded:.1f} ms in class, {crowded / lone:.1f} times"
        line(f"95th percentile, from the {label}", figure)
    rates = len(alone) / SECONDS, len(together) / SECONDS / DRAGGING
    line("Updates a second for each", "{:.0f} alone, {:.0f} in class".format(*rates))
    line("Trials of the study meanwhile", f"{trials:,.0f}")
    line("Memory per visitor", f"{(megabytes() - before) / (VISITORS - 1):.1f} MB")
    workers = sum(worker.memory_info().rss for worker in server.children()) / 1e6
    line("Memory of the server, and of its workers", f"{megabytes():.0f} MB, {workers:.0f} MB")
    for number, client in enumerate(clients):
        await client.ask({"type": "edit", "changes": {"options.selected": 0}})
        assert client.state["sources"][0]["name"] == f"visitor {number}" and not client.errors
        await client.close()

    heading("Visits that open and close")
    for visits in (200, 400, 600):
        for number in range(200):
            await (await join(url, number)).close()
        await asyncio.sleep(12)
        line(f"After {visits}", f"{megabytes():.0f} MB, {server.num_threads()} threads")


def main() -> None:
    with serving([*panel_serve(), *QUICK_CLEANUP]) as server:
        asyncio.run(asyncio.wait_for(measure(server.url, psutil.Process(server.process.pid)), 400))
        assert "Traceback" not in server.log, server.log


if __name__ == "__main__":
    main()
