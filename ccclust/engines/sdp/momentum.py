"""Nesterov's momentum from one round of iterations to the next."""

import numpy as np

from ccclust_kernels.arrays import Modes

# After r rounds in one direction the share is r / (r + _INERTIA), up to _MOST.
_INERTIA = 3
_MOST = 0.5


class Momentum:
    """ADMM spends most of its time in a steady drift. Each round then goes on by a share of its last move."""

    def __init__(self) -> None:
        self._last: Modes | None = None
        self._push: Modes | None = None
        self._rounds = 0

    def carry_on(self, iterate: Modes) -> float:
        """Push the iterate on, in place, and return the share. That is 0 if the round set iterate[0] back."""
        last = self._last
        self._last = iterate.copy()
        if last is None:
            return 0.0
        move = np.subtract(iterate, last, out=last)
        if self._push is not None and np.vdot(self._push[0], move[0] - self._push[0]).real < 0:
            self._push = None
            self._rounds = 0
            return 0.0
        self._rounds += 1
        share = min(self._rounds / (self._rounds + _INERTIA), _MOST)
        self._push = np.multiply(move, share, out=move)
        iterate += self._push
        return share
