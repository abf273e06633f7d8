"""The time limit, the threads and Ctrl-C hold for the whole of find_cycle, and it leaves the process as it was."""

import itertools
import signal
import sys
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

import ccclust
from bench.data import signals
from bench.reports.find_quality import QUICK
from ccclust import find_cycle
from ccclust.cycles import stages
from ccclust.engines.search.independent import rounds
from ccclust.run import deadline, threads
from tests import samples

HIDDEN = signals.hidden_ring(np.random.default_rng(0), 6, 3_000)
RING = 2 * HIDDEN + np.random.default_rng(0).integers(2, size=HIDDEN.size)  # each stage has two states
LEVELS = signals.ring_as_channels(np.random.default_rng([7, 6]), 6)[0]
PHASE = 2 * np.pi * np.arange(600) / 30
WAVE = np.c_[np.cos(PHASE), np.sin(PHASE)] + 0.2 * np.random.default_rng(0).standard_normal((600, 2))


@pytest.fixture(scope="module")
def polls_of_a_whole_call():
    polls = itertools.count()
    passed = deadline.Deadline.passed
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(deadline.Deadline, "passed", lambda own: next(polls) < 0 or passed(own))
        cycle = find_cycle(RING, kind="trajectory", threads=1)
    assert (cycle.n_clusters, cycle.result.status) == (6, "heuristic")
    return next(polls)


@pytest.mark.parametrize(("data", "kind"), [(RING, "trajectory"), (LEVELS, "recording")], ids=["states", "levels"])
@pytest.mark.parametrize("step", ["sectors_of", "solve"])
def test_ctrl_c_in_any_step_ends_the_call_and_is_told(data, kind, step, monkeypatch, press_ctrl_c, tmp_path):
    presses = iter([press_ctrl_c])
    own = getattr(stages, step)
    monkeypatch.setattr(stages, step, lambda *given, **named: next(presses, list)() or own(*given, **named))
    with pytest.warns(ccclust.ResultWarning, match="unfinished. Ctrl-C"):
        cycle = find_cycle(data, kind=kind)
    assert cycle.result.status == "interrupted"
    assert (cycle.summary()[:10], cycle.n_clusters) == ("Unfinished", 6)  # no search takes part in that choice
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    cycle.save(tmp_path / "cycle.json")
    assert ccclust.Cycle.load(tmp_path / "cycle.json").summary() == cycle.summary()


@pytest.mark.filterwarnings("ignore::ccclust.ResultWarning")
@pytest.mark.parametrize("share", [0.1, 0.55, 0.7, 0.95])
def test_a_ring_of_six_keeps_its_stages_whenever_ctrl_c_comes(share, polls_of_a_whole_call, monkeypatch):
    samples.interrupt_after(monkeypatch, share * polls_of_a_whole_call)
    cycle = find_cycle(RING, kind="trajectory", threads=1)
    assert (cycle.result.status, cycle.n_clusters) == ("interrupted", 6)


def test_a_second_ctrl_c_raises(monkeypatch, press_ctrl_c):
    monkeypatch.setattr(stages, "solve", lambda *_, **__: [press_ctrl_c(), press_ctrl_c()])
    with pytest.raises(KeyboardInterrupt):
        find_cycle(RING, kind="trajectory")


@pytest.mark.parametrize("limit", [1, 3])
def test_the_time_limit_cuts_the_last_search_short(limit, monkeypatch):
    """The clock ticks once for each run of a search."""
    ticks = []
    run = rounds.run

    def ticking(graph, finest, plan, own):
        if not own.passed():
            ticks.append(1)
        return run(graph, finest, plan, own)

    monkeypatch.setattr(rounds, "run", ticking)
    monkeypatch.setattr(deadline, "_now", lambda: len(ticks))
    with pytest.warns(ccclust.ResultWarning, match="time limit cut short .*resampling.* longer time_limit"):
        cycle = find_cycle(RING, kind="trajectory", time_limit=limit, effort=100, threads=1)
    assert len(ticks) == limit
    assert (cycle.found, cycle.n_clusters, cycle.result.status) == (True, 6, "time_limit")
    assert cycle.summary().startswith("Unfinished. So far, a cycle")


def test_a_limit_that_is_not_reached_changes_nothing():
    free, limited = (find_cycle(RING, kind="trajectory", time_limit=limit) for limit in (None, 1e4))
    assert (limited.summary(), limited.n_clusters, limited.result.status) == (free.summary(), 6, "heuristic")


def test_without_any_time_a_smooth_cycle_still_gets_its_stages():
    with pytest.warns(ccclust.ResultWarning, match="looking for distinct stages"):
        cycle = find_cycle(WAVE, time_limit=0)
    assert (cycle.found, cycle.result.status) == (True, "time_limit")
    assert signals.agreement(cycle.stages, 5, PHASE) > 0.9


def test_without_any_time_states_are_put_in_the_order_of_their_rotation():
    phase = 2 * np.pi * np.arange(4_000) / 80 + 0.2 * np.random.default_rng(0).standard_normal(4_000)
    with pytest.warns(ccclust.ResultWarning, match="unfinished"):
        cycle = find_cycle((phase % (2 * np.pi) * 6).astype(int), kind="trajectory", time_limit=0)
    assert (cycle.found, cycle.result.status) == (True, "time_limit")
    assert signals.agreement(cycle.stages, 5, phase) > 0.85


@pytest.mark.parametrize("count", [1, 2])
def test_the_last_search_takes_the_threads_that_were_asked_for(count, monkeypatch):
    seen, running, at_once = set(), [], []
    calls, together = itertools.count(), threading.Barrier(count, timeout=60)
    run = rounds.run

    def watched(*job):
        seen.add(threading.current_thread())
        running.append(None)
        at_once.append(len(running))
        if next(calls) < count:  # else one thread may do all these short runs before the other wakes
            together.wait()
        outcome = run(*job)
        running.pop()
        return outcome

    monkeypatch.setattr(rounds, "_WORK_FOR_THREADS", 0)
    monkeypatch.setattr(threads, "usable_cores", lambda: 8)
    monkeypatch.setattr(rounds, "run", watched)
    assert find_cycle(RING, kind="trajectory", threads=count, effort=10).n_clusters == 6
    assert max(at_once) == count
    assert [thread for thread in seen if thread.is_alive()] == [threading.current_thread()]


def test_calls_from_several_threads_leave_the_users_warnings_alone(tmp_path):
    dates = pd.date_range("2020-01-13", periods=600).strftime("%d/%m/%Y")
    table = pd.DataFrame({"date": dates, "x": WAVE[:, 0], "y": (10 * WAVE[:, 1]).round()})
    table.to_csv(tmp_path / "w.csv", index=False)
    interval = sys.getswitchinterval()
    with warnings.catch_warnings(record=True) as shown:
        warnings.simplefilter("always")
        sys.setswitchinterval(1e-5)
        try:
            with ThreadPoolExecutor(4) as pool:
                found = list(pool.map(lambda _: find_cycle(tmp_path / "w.csv", **QUICK).found, range(8)))
        finally:
            sys.setswitchinterval(interval)
        warnings.warn("the user's own", stacklevel=1)
    assert found == [True] * 8
    assert [str(each.message) for each in shown] == ["the user's own"]


@pytest.mark.filterwarnings("error")
def test_a_recording_of_few_distinct_values_gives_no_warning_of_a_library():
    assert find_cycle(np.tile([0.5, 1.5, 2.5, 1.0], 100), kind="recording", **QUICK).found
