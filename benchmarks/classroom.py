"""A class of 100 on real websockets, against the last release, and memory as visits come and go.

Name the parts to run, or none for all. Any error, and any state that crosses between visitors,
fails the run.
"""

import argparse
import asyncio
import math
import time
from dataclasses import dataclass
from typing import Any

import numpy as np
import psutil

from benchmarks import heading, line
from benchmarks.release import RELEASE, release_client, serving_release
from kronbeam.app.presets import OPENING_SCENE
from kronbeam.core import edit, evaluate
from tests.client import Client
from tests.live import Server, kronbeam_serve, panel_serve, serving

PARTS = ("release", "class", "panel", "memory")
HELD = ("markers", "sliders")
DRAGGING, EXPORTING, POINTER_HZ = 30, 3, 60
WARM_UP_SECONDS, THINKING_SECONDS, LONE_CURVES = 5, 0.25, 9
VISITS, VISITS_AT_ONCE = (200, 400, 600), 2
QUICK_CLEANUP = ["--check-unused-sessions", "1000", "--unused-session-lifetime", "3000"]


@dataclass
class Figures:
    """Of one class. Times are in seconds."""

    updates: float  # a second, for each dragging visitor
    ages: list[float]
    server_cpu: float  # for each update
    clients_cpu: float  # as a share of one core
    curves_alone: list[float]
    curves: list[float]
    gifs: int
    megabytes: float  # for each visitor


def own_snr(number: int) -> float:
    return number / 4


def own_place(number: int, move: int) -> tuple[float, float]:
    angle = number + move / 40
    return round(0.5 * math.cos(angle), 3), round(0.5 * math.sin(angle), 3)


async def drag(client: Any, number: int, end: float, slider: bool) -> None:
    """Move a marker or the SNR's slider until `end`, and let go at the visitor's own place."""
    await asyncio.sleep(number / (DRAGGING + 1))  # or all would ask for lower views at once
    loop, start = asyncio.get_running_loop(), time.monotonic()
    over = loop.create_future()

    def move(count: int) -> None:
        if slider:
            client.slide(abs((number + count) % 100 - 50) - 20)
        else:
            client.move(*own_place(number, count))
        if time.monotonic() < end:
            loop.call_at(start + count / POINTER_HZ, move, count + 1)
        else:
            over.set_result(None)

    if not slider:
        client.grab()
    loop.call_at(start, move, 1)
    await over
    if slider:
        client.slide(own_snr(number), holding=False)
    else:
        client.move(*own_place(number, 0))
        client.let_go()


async def export_gifs(client: Any) -> None:
    while True:
        await client.export_gif()
        count = len(client.downloads)
        await client.until(lambda count=count: len(client.downloads) > count)


async def time_curves(client: Any, waits: list[float], count: float = math.inf) -> None:
    """Type one SNR after another, and wait for each BER curve. An unfinished wait counts too."""
    while len(waits) < count:
        await asyncio.sleep(THINKING_SECONDS)
        before, start = client.ber_curve, time.perf_counter()
        try:
            client.set_snr(-1 - len(waits) % 2 - 2 * (count == math.inf))
            await client.until(lambda old=before: client.is_settled and client.ber_curve != old)
        finally:
            waits.append(time.perf_counter() - start)


async def join(kind: Any, url: str, number: int) -> Any:
    client = await kind.visit(url)
    client.set_snr(own_snr(number))
    await client.until(lambda: client.is_settled)
    return client


def check(client: Any, number: int, slider: bool) -> None:
    changes: dict[str, Any] = {"snr_db": own_snr(number)}
    if number < DRAGGING and not slider:
        changes["sources.1.p"], changes["sources.1.q"] = own_place(number, 0)
    expected = [result.sinr_db for result in evaluate(edit(OPENING_SCENE, changes)).values()]
    assert not client.errors, client.errors
    assert np.allclose(client.sinrs, expected, atol=1e-3), (number, client.sinrs, expected)


async def hold_class(
    kind: Any, server: Server, visitors: int, seconds: float, slider: bool
) -> Figures:
    process = psutil.Process(server.process.pid)
    bystander = await join(kind, server.url, visitors - 1)
    curves_alone: list[float] = []
    await time_curves(bystander, curves_alone, 2 + LONE_CURVES)  # the first two warm the workers
    empty = process.memory_info().rss
    clients = [await join(kind, server.url, number) for number in range(visitors - 1)]
    megabytes = (process.memory_info().rss - empty) / 1e6 / len(clients)
    draggers, exporters = clients[:DRAGGING], clients[DRAGGING : DRAGGING + EXPORTING]

    def counters() -> Any:
        cpu = sum(process.cpu_times()[:2])
        return np.array([time.monotonic(), cpu, time.process_time()])

    others = [asyncio.create_task(export_gifs(client)) for client in exporters]
    end = time.monotonic() + WARM_UP_SECONDS + seconds
    drags = asyncio.gather(
        *(drag(client, number, end, slider) for number, client in enumerate(draggers))
    )
    await asyncio.sleep(WARM_UP_SECONDS)
    for client in draggers:
        client.ages.clear()
    curves: list[float] = []
    others.append(asyncio.create_task(time_curves(bystander, curves)))
    before = counters()
    await asyncio.sleep(end - time.monotonic())
    seconds, server_cpu, clients_cpu = counters() - before
    ages = [age for client in draggers for age in client.ages]
    for task in others:
        assert task.cancel(), task.exception()
    await drags

    bystander.set_snr(own_snr(visitors - 1))
    for number, client in enumerate([*clients, bystander]):
        client.ping()
        await client.until(lambda client=client: client.has_maps)
        check(client, number, slider)
        await client.close()
    assert "Traceback" not in server.log, server.log
    return Figures(
        updates=len(ages) / seconds / DRAGGING,
        ages=ages,
        server_cpu=server_cpu / len(ages),
        clients_cpu=clients_cpu / seconds,
        curves_alone=curves_alone[2:],
        curves=curves,
        gifs=sum(len(client.downloads) for client in exporters),
        megabytes=megabytes,
    )


def report(figures: Figures) -> None:
    median, slow = 1e3 * np.percentile(figures.ages, [50, 95])
    alone, crowded = 1e3 * np.median(figures.curves_alone), 1e3 * np.median(figures.curves)
    line("Updates a second for each", f"{figures.updates:.1f}")
    line("Age of the oldest move replaced", f"median {median:.0f} ms, 95th {slow:.0f} ms")
    line("Server's CPU for each update", f"{1e3 * figures.server_cpu:.2f} ms")
    line("A bystander's BER curve alone, median", f"{alone:.0f} ms")
    finished = "" if len(figures.curves) > 1 else "more than "
    line("In the class", f"{finished}{crowded:.0f} ms, {crowded / alone:.1f} times")
    line("The slowest", f"{1e3 * max(figures.curves):.0f} ms of {len(figures.curves)}")
    line("GIFs finished meanwhile", str(figures.gifs))
    line("Memory for each visitor", f"{figures.megabytes:.1f} MB")
    line("The clients' own CPU", f"{figures.clients_cpu:.0%} of a core")


async def come_and_go(server: Server) -> None:
    process = psutil.Process(server.process.pid)

    async def visit(numbers: range) -> None:
        for number in numbers:
            client = await Client.visit(server.url)
            client.set_snr(number % 50)
            await client.until(lambda client=client, old=client.sinrs: client.sinrs != old)
            assert not client.errors, client.errors
            await client.close()

    for first, last in zip((0, *VISITS), VISITS, strict=False):
        lanes = (range(first + lane, last, VISITS_AT_ONCE) for lane in range(VISITS_AT_ONCE))
        await asyncio.gather(*map(visit, lanes))
        await asyncio.sleep(6)  # until the last sessions have expired
        megabytes = process.memory_info().rss / 1e6
        line(f"After {last}", f"{megabytes:.0f} MB, {process.num_threads()} threads")
    assert "Traceback" not in server.log, server.log


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="|".join(PARTS))
    parser.add_argument("--visitors", type=int, default=100)
    parser.add_argument("--seconds", type=float, default=20, help="how long the class drags")
    parser.add_argument("--held", choices=HELD, action="append", help="default: each in turn")
    asked = parser.parse_args()
    parts, size = asked.parts or PARTS, (asked.visitors, asked.seconds)
    if not {*parts} <= {*PARTS} or asked.visitors <= DRAGGING + EXPORTING:
        parser.error(f"the parts are {PARTS}, and a class has over {DRAGGING + EXPORTING} visitors")
    title = f"{asked.visitors} visitors, {EXPORTING} exporting GIFs, {DRAGGING} dragging"
    servers = {
        "release": (RELEASE, serving_release, kronbeam_serve(), release_client()),
        "class": ("kronbeam serve", serving, kronbeam_serve(), Client),
        "panel": ("panel serve", serving, panel_serve(), Client),
    }
    for held in asked.held or HELD:
        updates = {}
        for part, (name, serve, command, kind) in servers.items():
            if part in parts:
                heading(f"{name}: {title} {held}")
                with serve(command) as server:
                    report(
                        figures := asyncio.run(hold_class(kind, server, *size, held == "sliders"))
                    )
                updates[part] = figures.updates
                if part != "release" and "release" in updates:
                    line(
                        f"Updates against {RELEASE}",
                        f"{updates[part] / updates['release']:.2f} times",
                    )
    if "memory" in parts:
        heading("Visits that open and close")
        with serving([*panel_serve(), *QUICK_CLEANUP]) as server:
            asyncio.run(come_and_go(server))


if __name__ == "__main__":
    main()
