"""Limits, progress and Ctrl-C. A time limit here only ends a faulty build's run."""

import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import soprel

AT_WORST = {"time_limit": 60, "memory_limit": 1e9}


@pytest.mark.parametrize(
    ("keywords", "limit"), [({"work_limit": 1e5}, "work"), ({"time_limit": 0}, "time")]
)
def test_bounds_are_no_float(hard, keywords, limit):
    found = soprel.probability(hard, **keywords)
    assert (found.exact, found.probability, found.limit) == (False, None, limit)
    assert 0 <= found.lower < found.upper <= 1
    with pytest.raises(soprel.LimitReached, match="known only") as caught:
        float(found)
    assert caught.value.partial == found


def test_a_question_without_a_partial_answer_raises(hard):
    with pytest.raises(soprel.LimitReached) as caught:
        soprel.importance(hard, memory_limit=1e5, time_limit=60)
    assert caught.value.limit == "memory"


def test_missing_sets_raise(hard):
    with pytest.raises(soprel.LimitReached):
        soprel.cut_sets(hard, work_limit=1e3)


def test_progress_comes_on_the_callers_thread_and_can_end_the_call(hard):
    seen = []

    def watch(progress):
        seen.append((threading.current_thread(), progress))
        if len(seen) == 3:
            raise TimeoutError

    with pytest.raises(TimeoutError):
        soprel.probability(hard, progress=watch, **AT_WORST)
    assert [thread for thread, _ in seen] == [threading.current_thread()] * 3
    assert all(isinstance(progress, soprel.Progress) and progress.phase for _, progress in seen)


def test_another_thread_runs_meanwhile_and_its_ctrl_c_cancels_the_work(hard):
    has_begun = threading.Event()
    calls = []

    def interrupt():
        has_begun.wait()
        signal.raise_signal(signal.SIGINT)

    def watch(progress):
        calls.append(progress.seconds)
        has_begun.set()

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Thread(target=interrupt, daemon=True).start()
    try:
        with pytest.raises(KeyboardInterrupt):
            soprel.probability(hard, progress=watch, **AT_WORST)
    finally:
        signal.signal(signal.SIGINT, previous)
    assert calls and len(calls) < 100


def test_signals_are_seen_without_a_progress_function(hard):
    def ring(*_):
        raise InterruptedError

    previous = signal.signal(signal.SIGALRM, ring)
    signal.setitimer(signal.ITIMER_REAL, 0.2)
    try:
        with pytest.raises(InterruptedError):
            # Only a cancellation ends this.
            soprel.estimate(hard, error=1e-9, only_sampling=True)
    finally:
        signal.signal(signal.SIGALRM, previous)


def test_threads_share_a_model(station):
    def ask(hours):
        return soprel.probabilities(station, mission_time=hours)

    times = list(range(100, 2100, 100))
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(ask, times)) == list(map(ask, times))
