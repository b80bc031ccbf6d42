"""The one lock and clock of a bench."""

import heapq
import itertools
import threading
import time


class Timeline:
    """Entering it takes the lock and runs what has fallen due.

    An event sees its due time as `now`, so a starved thread never makes the bench look slow.
    """

    def __init__(self):
        self.now = time.monotonic()
        self._lock = threading.RLock()
        self._depth = 0
        self._events = []
        self._order = itertools.count()

    def after(self, delay, action):
        heapq.heappush(self._events, (self.now + delay, next(self._order), action))

    def cancel(self, action):
        self._events = sorted(event for event in self._events if event[2] != action)

    def __enter__(self):
        self._lock.acquire()
        self._depth += 1
        try:
            if self._depth == 1:
                present = time.monotonic()
                while self._events and self._events[0][0] <= present:
                    self.now, _, action = heapq.heappop(self._events)
                    action()
                self.now = present
        except BaseException:
            self.__exit__()
            raise

    def __exit__(self, *_):
        self._depth -= 1
        self._lock.release()
