import os
import time
from contextlib import closing
from functools import partial
from queue import SimpleQueue

import pytest

from kronbeam.app.runtime.pool import MOST_OWNERS, Pool
from kronbeam.app.runtime.worker import WorkerLostError
from kronbeam.core import InputError
from tests.live import wait_until

FOREVER = partial(time.sleep, 3600)


@pytest.fixture
def pool():
    with closing(Pool(1, spare=0)) as one_worker:
        yield one_worker


def submit(pool, outcomes, owner, tasks):
    pool.submit(owner, "slot", tasks, outcomes.put, outcomes.put)


def words(*texts):
    return [partial(str, text) for text in texts]


def take(outcomes, count):
    return [outcomes.get(timeout=90) for _ in range(count)]


def started(marker):
    """A task that leaves a file, and then never ends."""
    return partial(exec, f"open({str(marker)!r}, 'w').close(); import time; time.sleep(3600)")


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


def test_one_job_never_takes_the_spare_worker():
    with closing(Pool(1)) as pool:
        outcomes = SimpleQueue()
        submit(pool, outcomes, "study", [FOREVER] * 5)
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
