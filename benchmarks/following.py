"""A class joins, follows its lecturer's drag, and votes, on real websockets on loopback.

The run fails if a follower ends with other scores than the lecturer's, if a stalled one is sent a
backlog, or if a vote is lost or counted twice.
"""

import argparse
import asyncio
import json
import math
import multiprocessing
import secrets
import time
from typing import Any

import numpy as np
import psutil
from tornado.httpclient import AsyncHTTPClient

from benchmarks import heading, line
from kronbeam.core.limits import Number
from tests.class_client import Follower, Lecturer
from tests.live import Server, kronbeam_serve, panel_serve, serving

POINTER_HZ, LONGEST_RUN = 60, 600
RELOADING = 10  # one follower in so many reloads, and votes again


async def drag(lecturer: Lecturer, seconds: float) -> float:
    """The median time from a move to its maps."""
    lecturer.ages.clear()
    lecturer.grab()
    start = time.monotonic()
    for move in range(round(seconds * POINTER_HZ)):
        lecturer.move(0.5 * math.cos(move / 40), 0.5 * math.sin(move / 40))
        await asyncio.sleep(start + (move + 1) / POINTER_HZ - time.monotonic())
    lecturer.let_go()
    await lecturer.until(lambda: lecturer.is_settled)
    return float(np.median(lecturer.ages))


def has_new_maps(text: str) -> bool:
    news = json.loads(text)
    return isinstance(news, list) or "plots" in str(news.get("shown", {}).get("maps", ""))


async def play_class(url: str, count: int, has_route: bool, pipe: Any) -> None:
    """Takes each step when the lecturer's process says so."""

    async def join(number: int) -> Follower:
        return await Follower.visit(url, "?follow", browser=f"phone {number}", has_route=has_route)

    patience = {"connect_timeout": LONGEST_RUN}
    AsyncHTTPClient.configure(None, max_clients=count, defaults=patience)  # all at once
    start = time.monotonic()
    followers = await asyncio.gather(*map(join, range(count)))
    joined = time.monotonic() - start
    assert all(each.sinrs for each in followers), "a page stayed blank"
    stalled = await join(count)
    stalled.is_stalled, before = True, len(stalled.heard)
    pipe.send(joined)

    start, end, sinrs = await asyncio.to_thread(pipe.recv)
    await asyncio.sleep(1)
    stalled.ask()
    for each in (stalled, *followers):
        await each.until(lambda each=each: each.sinrs == sinrs)
    assert len(stalled.heard) <= before + 2, "a backlog for the stalled phone"
    texts = [[text for at, text in each.heard if start <= at <= end] for each in followers]
    with_maps = set(filter(has_new_maps, {text for own in texts for text in own}))
    pipe.send([sum(text in with_maps for text in own) / (end - start) for own in texts])

    async def vote(number: int, follower: Follower) -> None:
        await follower.until(lambda: follower.news["shown"]["vote"])
        await follower.vote(1)
        if number % RELOADING == 0:
            await follower.close()
            follower = await join(number)
        await follower.vote(1 + number % 3)

    await asyncio.gather(*map(vote, range(count), followers))
    pipe.send(None)
    await asyncio.to_thread(pipe.recv)


def run_class(*arguments: Any) -> None:
    asyncio.run(asyncio.wait_for(play_class(*arguments), LONGEST_RUN))


async def lecture(server: Server, key: str, count: int, seconds: float, has_route: bool) -> None:
    lecturer = await Lecturer.visit(server.url, "?lead", key=key)
    await drag(lecturer, 2)  # to warm up
    process = psutil.Process(server.process.pid)
    process.cpu_percent()
    alone, cpu_alone = await drag(lecturer, seconds), process.cpu_percent()
    # In a process of their own, or the lecturer's answers would queue behind theirs.
    pipe, theirs = multiprocessing.Pipe()
    arguments = server.url, count, has_route, theirs
    spawn = multiprocessing.get_context("spawn")
    spawn.Process(target=run_class, args=arguments, daemon=True).start()
    theirs.close()
    empty = process.memory_info().rss
    line("All have their first maps after", f"{await asyncio.to_thread(pipe.recv):.1f} s")
    full, start = process.memory_info().rss, time.monotonic()
    line("Memory for each follower", f"{(full - empty) / count / 1e6:.2f} MB")

    process.cpu_percent()
    followed, cpu = await drag(lecturer, seconds), process.cpu_percent()
    pipe.send((start, start + seconds, lecturer.sinrs))
    growth = process.memory_info().rss - full
    rates = await asyncio.to_thread(pipe.recv)
    line("Maps a second: median and least", f"{np.median(rates):.1f} and {min(rates):.1f}")
    times = f"{1000 * alone:.1f} and {1000 * followed:.1f} ms, {followed / alone:.1f} times"
    line("The lecturer's move, alone and followed", times)
    line("The server's share of a core, alone and followed", f"{cpu_alone:.0f} and {cpu:.0f} %")
    line("The server's growth in that drag", f"{growth / 1e6:.1f} MB")

    lecturer.tell("go", mode="lessons", lesson=1)
    await asyncio.to_thread(pipe.recv)
    lecturer.bar.send("reveal")
    await lecturer.until(lambda: lecturer.status["vote"]["counts"])
    (counts,) = lecturer.status["vote"]["counts"]
    assert counts == [len(range(choice, count, 3)) for choice in range(3)], counts
    line("Votes counted", f"{sum(counts)} of {count}")
    pipe.send(None)
    assert not lecturer.errors, lecturer.errors


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--followers", type=int, default=300)
    parser.add_argument("--seconds", type=float, default=10, help="of each drag")
    parser.add_argument("--panel", action="store_true", help="under `panel serve app`")
    flags = parser.parse_args()
    count = Number(1, 400, whole=True).check("--followers", flags.followers)
    seconds = Number(1, 60).check("--seconds", flags.seconds)
    key, command = secrets.token_hex(), panel_serve() if flags.panel else kronbeam_serve()
    heading(f"A lecturer, {count} followers and a stalled one")
    with serving(command, env={"KRONBEAM_LEAD_KEY": key}) as server:
        work = lecture(server, key, count, seconds, not flags.panel)
        try:
            asyncio.run(asyncio.wait_for(work, LONGEST_RUN))
        finally:
            assert "Traceback" not in server.log, server.log


if __name__ == "__main__":
    main()
