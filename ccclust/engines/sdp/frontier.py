"""The open nodes of the search tree, within a limit on their memory."""

import heapq
import itertools
import math
from typing import NamedTuple

from .admm import WarmStart
from .subproblem import Ties

MEMORY_LIMIT = 512 * 2**20
_BYTES_PER_NODE = 1024


class Node(NamedTuple):
    """ties leads here from the root. start is the parent's iterate, and last_ties leads here from the parent."""

    number: int
    bound: float
    ties: Ties
    last_ties: Ties
    start: WarmStart | None = None

    @property
    def nbytes(self) -> int:
        # Siblings share their start, so this errs on the safe side.
        return _BYTES_PER_NODE + 4 * self.ties.groups.nbytes + (self.start.nbytes if self.start else 0)


class Frontier:
    """Best bound first. When memory runs short it turns depth first, which holds only a few nodes a level."""

    def __init__(self) -> None:
        self._heap: list[tuple[float, int, Node]] = []
        self._stack: list[Node] = []
        self._serial = itertools.count()
        self.nbytes = 0

    def __bool__(self) -> bool:
        return bool(self._heap or self._stack)

    @property
    def bound(self) -> float:
        return max([node.bound for node in self._stack] + [-self._heap[0][0] if self._heap else -math.inf])

    def push(self, node: Node) -> None:
        if self.nbytes + node.nbytes > 0.9 * MEMORY_LIMIT:
            node = node._replace(start=None)
        self.nbytes += node.nbytes
        if self._stack or self.nbytes > 0.75 * MEMORY_LIMIT:
            self._stack.append(node)
        else:
            heapq.heappush(self._heap, (-node.bound, -next(self._serial), node))

    def pop(self) -> Node:
        node = self._stack.pop() if self._stack else heapq.heappop(self._heap)[2]
        self.nbytes -= node.nbytes
        return node
