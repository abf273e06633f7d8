"""One call by the user: one deadline, one team of threads and one Ctrl-C, however many solves it makes."""

import contextlib
import math
from collections.abc import Iterator
from contextvars import ContextVar
from typing import NamedTuple

from ..core import checks
from .deadline import Deadline
from .threads import Team


class Call(NamedTuple):
    deadline: Deadline
    team: Team
    may_distribute: bool  # to a joblib backend. One thread, if the user asks for that, means this one.


_ENCLOSING: ContextVar[Call | None] = ContextVar("enclosing call", default=None)


@contextlib.contextmanager
def one_call(time_limit: float | None = None, threads: int | None = None) -> Iterator[Call]:
    """A call that this thread begins within the block is a part of it.

    A part ends when the whole does, at the latest, and uses its threads unless it names a number of its own.
    """
    whole = _ENCLOSING.get()
    seconds = math.inf if time_limit is None else checks.number("time_limit", time_limit, finite=False)
    deadline = Deadline(seconds, None if whole is None else whole.deadline)
    if whole is not None and threads is None:
        call = whole._replace(deadline=deadline)
    else:
        size = None if threads is None else checks.integer("threads", threads, 1)
        call = Call(deadline, Team(size), may_distribute=threads != 1)
    token = _ENCLOSING.set(call)
    try:
        with deadline.catching_ctrl_c() if whole is None else contextlib.nullcontext():
            yield call
    except BaseException:
        deadline.interrupt()  # worker threads must not outlive the call
        raise
    finally:
        _ENCLOSING.reset(token)
        if whole is None or call.team is not whole.team:
            call.team.close()


@contextlib.contextmanager
def share_of_the_time(share: float) -> Iterator[Deadline]:
    """The solves within the block get this share of what the enclosing call has left, so that later ones get some."""
    whole = _ENCLOSING.get()
    with one_call(None if whole is None else share * whole.deadline.remaining()) as part:
        yield part.deadline


@contextlib.contextmanager
def on_a_worker(deadline: Deadline) -> Iterator[None]:
    """Go on with a call in another thread or process, which has one thread to give."""
    token = _ENCLOSING.set(Call(deadline, Team(1), may_distribute=False))
    try:
        with deadline.catching_ctrl_c():  # a terminal sends it to every process
            yield
    finally:
        _ENCLOSING.reset(token)
