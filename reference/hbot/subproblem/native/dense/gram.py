"""Inner products of columns. Active-set steps ask for nearly the same ones, time after time."""

import numpy as np

from hbot.core.linear import Array, Indices


class Gram:
    def __init__(self, columns: Array) -> None:
        """`columns` has one to a row."""
        self._columns, self._place = columns, np.full(len(columns), -1)
        self._known, self._products = np.zeros(0, np.intp), np.zeros((0, 0))

    def of(self, chosen: Indices) -> Array:
        new = chosen[self._place[chosen] < 0]
        if new.size:
            fresh, old = self._columns[new], self._known.size
            across = fresh @ self._columns[self._known].T
            self._products = np.block([[self._products, across.T], [across, fresh @ fresh.T]])
            self._place[new] = np.arange(old, old + new.size)
            self._known = np.append(self._known, new)
        places = self._place[chosen]
        return self._products[places].take(places, axis=1)
