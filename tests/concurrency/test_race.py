import threading

import pytest
from endless import eventually

from crlp.clock import Clock
from crlp.concurrency.race import Race, pause, running, stopped_by


def test_leaving_the_block_ends_workers_at_any_depth():
    started, stopped = threading.Barrier(4), threading.Event()

    def native():
        with stopped_by(stopped.set):
            started.wait()
            stopped.wait()

    def loop():
        started.wait()
        while True:
            Clock().tick()

    def nested():
        with Race() as inner:
            inner.start(native)
            inner.start(lambda: pause(600))
            started.wait()
            inner.next_finished()

    with pytest.raises(KeyboardInterrupt), Race() as race:
        race.start(loop)
        race.start(nested)
        started.wait()
        raise KeyboardInterrupt
    assert stopped.is_set() and eventually(lambda: not running())


def test_an_attempt_gives_its_value_or_raises_its_error():
    with Race() as race:
        race.start(lambda: 7)
        assert race.next_finished().result() == 7
        race.start(lambda: 1 / 0)
        with pytest.raises(ZeroDivisionError):
            race.next_finished().result()
        assert race.finished_within(0.01) is None
