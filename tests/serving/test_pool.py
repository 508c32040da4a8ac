import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from functools import partial
from queue import SimpleQueue
from types import SimpleNamespace

import psutil
import pytest

from kronbeam.app.jobs import pool as pool_module
from kronbeam.app.jobs.forecast import Forecast
from kronbeam.app.jobs.jobs import Jobs
from kronbeam.app.jobs.pool import MOST_JOBS, MOST_OWNERS, Pool
from kronbeam.app.jobs.worker import Worker, WorkerLostError
from kronbeam.core import InputError
from tests.live import have_ended, wait_until

FOREVER = partial(time.sleep, 3600)
SHORT, EXPORT, STUDY = Forecast(0.3), Forecast(5), Forecast(100)


@pytest.fixture
def pool():
    with closing(Pool(1, spare=0)) as one_worker:
        yield one_worker


def submit(pool, outcomes, owner, tasks, **options):
    pool.submit(owner, "slot", tasks, outcomes.put, outcomes.put, **options)


def words(*texts):
    return [partial(str, text) for text in texts]


def take(outcomes, count):
    return [outcomes.get(timeout=90) for _ in range(count)]


def program(text):
    return partial(exec, f"import os, time; {text}", {})


def started(marker):
    """A task that leaves a file, and then never ends."""
    return program(f"open({str(marker)!r}, 'w').close(); time.sleep(3600)")


def owners_at_work(pool):
    with pool._changed:
        return sorted(running.job.owner for running in pool._running)


def test_owners_take_turns(pool):
    outcomes = SimpleQueue()
    submit(pool, outcomes, "first", [FOREVER])
    submit(pool, outcomes, "a", words(*"aaaa"))
    submit(pool, outcomes, "b", words(*"bb"))
    pool.cancel("first")
    assert "".join(take(outcomes, 6)) == "ababaa"


def test_a_newer_request_replaces_a_running_one(pool, tmp_path):
    outcomes = SimpleQueue()
    submit(pool, outcomes, "a", [started(tmp_path / "go"), *words("old")])
    wait_until((tmp_path / "go").exists)
    submit(pool, outcomes, "a", words("new"))
    assert take(outcomes, 1) == ["new"]
    wait_until(lambda: pool.idle)
    assert outcomes.empty()


def test_one_visitor_never_takes_the_spare_worker():
    with closing(Pool(1)) as pool:
        outcomes = SimpleQueue()
        submit(pool, outcomes, "maps", [FOREVER] * 5, visitor="greedy")
        submit(pool, outcomes, "charts", [FOREVER] * 5, visitor="greedy")
        submit(pool, outcomes, "drag", words("quick"))
        assert take(outcomes, 1) == ["quick"]


def test_an_error_or_a_dead_worker_is_reported_and_the_pool_goes_on(pool):
    with pytest.raises(ValueError, match="invalid literal"):
        list(pool.results([partial(int, "x")]))
    with pytest.raises(WorkerLostError):
        list(pool.results([partial(os._exit, 1)]))
    assert list(pool.results(words("fine"))) == ["fine"]


def test_the_queue_is_bounded(pool):
    for owner in range(MOST_OWNERS):
        submit(pool, SimpleQueue(), owner, [FOREVER] * 2)
    with pytest.raises(InputError, match="try again soon"):
        submit(pool, SimpleQueue(), "one more", [FOREVER])
    for owner in range(MOST_JOBS - 1):
        submit(pool, SimpleQueue(), ("part", owner), [FOREVER], visitor=1)
    with pytest.raises(InputError, match="jobs waiting"):
        submit(pool, SimpleQueue(), "one more", [FOREVER], visitor=1)


def test_turns_go_by_visitor_however_many_components_ask(pool):
    outcomes = SimpleQueue()
    submit(pool, outcomes, "first", [FOREVER])
    for letter in "abc":
        submit(pool, outcomes, letter, words(letter, letter), visitor="many")
    submit(pool, outcomes, "z", words(*"zzz"))
    pool.cancel("first")
    assert "".join(take(outcomes, 9)) == "azbzczabc"


def test_short_work_passes_long_work_whoever_asked(pool):
    outcomes = SimpleQueue()
    for visitor in range(3):
        submit(pool, outcomes, ("study", visitor), [FOREVER], forecast=STUDY, visitor=visitor)
    submit(pool, outcomes, "picture", words("picture"), forecast=EXPORT, visitor=0)
    assert take(outcomes, 1) == ["picture"]
    for visitor in range(3):
        submit(pool, outcomes, ("gif", visitor), [FOREVER], forecast=EXPORT, visitor=visitor)
    for visitor in (0, "bystander"):
        submit(pool, outcomes, ("ber", visitor), words("ber"), forecast=SHORT, visitor=visitor)
    assert take(outcomes, 2) == ["ber", "ber"]


@pytest.mark.parametrize("next_lane_is_full", [False, True])
def test_work_that_outruns_its_forecast_leaves_the_lane(
    next_lane_is_full, pool, tmp_path, monkeypatch
):
    monkeypatch.setattr(pool_module, "OVERRUN", 0.2)
    outcomes, go = SimpleQueue(), tmp_path / "go"
    if next_lane_is_full:
        submit(pool, outcomes, "gif", [FOREVER], forecast=EXPORT)
    wait = f"while not os.path.exists({str(go)!r}): time.sleep(0.05)"
    spin = f"while time.thread_time() < end: 0\n{wait}"
    submit(pool, outcomes, "liar", [program(f"end = time.thread_time() + 0.3\n{spin}")])
    submit(pool, outcomes, "ber", words("ber"))
    assert take(outcomes, 1) == ["ber"]
    pool.cancel("gif")
    go.touch()
    assert take(outcomes, 1) == [None]


def test_a_visitor_s_large_jobs_take_turns_and_hold_up_nobody():
    with closing(Pool(2)) as pool:
        pool._megabytes = 2500
        for owner in ("a", "b"):
            submit(pool, SimpleQueue(), owner, [FOREVER], forecast=Forecast(50, 900), visitor=1)
        for owner in ("c", "d"):
            submit(pool, SimpleQueue(), owner, [FOREVER], forecast=Forecast(50, 900))
        submit(pool, SimpleQueue(), "small", [FOREVER], forecast=Forecast(0.3, 20), visitor=1)
        assert owners_at_work(pool) == ["a", "c", "small"]


def test_memory_past_the_limit_is_stopped_whatever_the_forecast(monkeypatch):
    monkeypatch.setattr(pool_module, "MOST_MEGABYTES", 150)
    hold = "held = b'x' * {} * 10**6; time.sleep(3600)"
    with closing(Pool(2)) as pool:
        outcomes = SimpleQueue()
        submit(pool, outcomes, "a", [program(hold.format(90))] * 2)
        wait_until(lambda: owners_at_work(pool) == ["a"])
        assert outcomes.empty()
        submit(pool, outcomes, "b", [program(hold.format(200))])
        assert "needs more than 150 MB" in str(take(outcomes, 1)[0])


class Component:
    def __init__(self, pool):
        self.heard, self._deferred = [], SimpleQueue()
        self.jobs = Jobs(pool, self._deferred.put)

    def start(self, *tasks, **options):
        self.jobs.start("slot", tasks, self.heard.append, self.heard.append, **options)

    def listen(self, until=None):
        while not until() if until else self.jobs.busy:
            self._deferred.get(timeout=90)()
        return self.heard


@pytest.mark.parametrize("stale_is_useful", [False, True])
def test_an_older_result_never_overwrites_a_newer_one(stale_is_useful):
    submitted, heard = [], []
    pool = SimpleNamespace(submit=lambda owner, slot, tasks, *calls: submitted.append(calls))
    jobs = Jobs(pool, lambda call: call())
    for _ in range(3):
        jobs.start("slot", words("task"), heard.append, heard.append, stale_is_useful)
    (first, *_), (second, fail_second, *_), (third, *_) = submitted
    first("first")
    assert jobs.busy == ["slot"]
    third("third")
    second("second")
    fail_second(InputError("second failed"))
    assert heard == ["first"] * stale_is_useful + ["third"]


def test_few_workers_start_ahead_of_need_on_many_cores(monkeypatch):
    monkeypatch.setattr(pool_module, "core_count", lambda: 16)
    before = {*psutil.Process().children()}
    with closing(pool_module.shared_pool.__wrapped__()):
        assert len({*psutil.Process().children()} - before) == 2


@pytest.mark.skipif(os.name == "nt", reason="the launcher is a shell script")
@pytest.mark.parametrize("is_ready", [True, False])
def test_behind_a_launcher_the_working_process_is_the_one_handled(is_ready, tmp_path, monkeypatch):
    launcher = tmp_path / "python"
    launcher.write_text(f'#!/bin/sh\n"{sys.executable}" "$@"\nexit $?\n')
    launcher.chmod(0o755)
    monkeypatch.setattr(sys, "executable", str(launcher))
    with ThreadPoolExecutor(1) as thread, closing(Worker(19)) as worker:
        children = psutil.Process(worker._process.pid).children
        wait_until(children)
        (working,) = children()
        if is_ready:
            worker.run(program("os.held = b'x' * 50_000_000; sum(range(10**7))"))
            assert worker.usage().megabytes > 40 and worker.usage().seconds > 0.02
            assert working.nice() == 19
        running = thread.submit(worker.run, started(tmp_path / "go"))
        wait_until(lambda: not is_ready or (tmp_path / "go").exists())
        try:
            worker.kill()
            assert isinstance(running.exception(30), WorkerLostError)
            wait_until(lambda: have_ended([working]))
        finally:
            if not have_ended([working]):
                working.kill()


def test_a_dead_worker_s_task_is_tried_once_more(pool, tmp_path):
    component, tries = Component(pool), tmp_path / "tries"
    count = f"tries = open({str(tries)!r}, 'a'); tries.write('x'); tries.flush()"
    component.start(program(f"{count}; tries.tell() > 1 or os.kill(os.getpid(), 9)"))
    assert component.listen() == [None]
    component.start(program(f"{count}; os.kill(os.getpid(), 9)"))
    assert component.listen()[1].startswith("The server could not finish this")
    assert tries.read_text() == "xxxx"


def test_a_worker_killed_at_rest_troubles_nobody(pool):
    component = Component(pool)
    component.start(os.getpid)
    (first,) = component.listen()
    wait_until(lambda: pool.idle)
    psutil.Process(first).kill()
    component.start(*words("fine"))
    assert component.listen() == [first, "fine"]


@pytest.mark.parametrize(
    ("forecast", "pieces", "message"),
    [
        (Forecast(360), 1, "6.0 minutes, and the limit is 5$"),
        (Forecast(3600, 0, "use fewer trials"), 9, "limit is 30: use fewer trials"),
        (Forecast(1, 2500), 1, "2,500 MB, and the limit is 1,500"),
    ],
)
def test_a_job_past_a_limit_is_refused_at_once(forecast, pieces, message, pool):
    component = Component(pool)
    with pytest.raises(InputError, match=message):
        component.start(*[FOREVER] * pieces, forecast=forecast)
    assert pool.idle
    assert not component.jobs.busy


def test_progress_follows_the_queue_the_pieces_and_the_cpu(pool):
    component, steps = Component(pool), []
    submit(pool, SimpleQueue(), "ahead", [FOREVER], forecast=EXPORT)
    spin = partial(exec, "while True: 0")
    component.start(*words("a"), spin, forecast=Forecast(2), on_progress=steps.append)
    component.listen(until=lambda: steps)
    assert (steps[0].fraction, steps[0].waiting) == (0, True)
    pool.cancel("ahead")
    component.listen(until=lambda: steps[-1].fraction > 0.6)
    assert not steps[-1].waiting
    assert steps[-1].fraction < 1


@pytest.mark.parametrize("ending", ["", "os.kill(os.getpid(), 9)"], ids=["exit", "killed"])
def test_busy_workers_end_with_their_program(ending, tmp_path):
    go = tmp_path / "go"
    task = f"open({str(go)!r}, 'w').close(); import time; time.sleep(3600)"
    text = (
        "import os; from functools import partial; from kronbeam.app.jobs import pool;"
        "pool.core_count = lambda: 1;"
        f"pool.shared_pool().submit(0, '', [partial(exec, {task!r})], print, print);"
        f"input(); {ending}"
    )
    pipes = dict.fromkeys(("stdin", "stderr"), subprocess.PIPE)
    with psutil.Popen([sys.executable, "-c", text], text=True, **pipes) as process:
        wait_until(go.exists)
        workers = process.children()
        process.stdin.write("\n")
        process.stdin.close()
        process.wait(90)
        assert workers
        assert ending or have_ended(workers)
        wait_until(lambda: have_ended(workers))
        assert process.stderr.read() == ""
