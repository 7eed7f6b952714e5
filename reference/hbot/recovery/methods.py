"""The methods that propose supports. Each is judged later, by the residual of the true problem."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cached_property

import numpy as np

from hbot.baselines.l1 import l1_min
from hbot.baselines.omp import omp
from hbot.core.linear import Array, Indices, Matrix, is_complex
from hbot.errors import HbotError, collected_warnings
from hbot.paper.functions import hbrotp
from hbot.recovery.message_passing import pass_messages
from hbot.recovery.model import Model
from hbot.recovery.spectrum import Spectrum
from hbot.recovery.thresholding import top

Proposal = tuple[str, Indices]

_STAGES = (0.3, 0.5, 0.7, 0.85, 1.0)  # of k
_STAGE_PASSES = 4
_RIDGE = 1e-3  # of the mean eigenvalue: whitening any harder would bring up the noise
_DENSE_WORK = 2e10  # m^2 n, past which a factorisation of A costs more than it is likely to gain
_OMP_WORK = 1e9  # k^2 m, for an operator


class Methods:
    def __init__(self, model: Model) -> None:
        self._model = model

    @cached_property
    def _spectrum(self) -> Spectrum:
        return Spectrum(self._model.A, self._model.y)

    @property
    def _can_factor(self) -> bool:
        m, n = self._model.A.shape
        return self._model.dense and m * m * n <= _DENSE_WORK

    def message_passing(self, k: int | None, count: int) -> Iterator[Proposal]:
        """The `count` likeliest columns."""
        if self._can_factor:
            for learn_shape in (False, True):
                with np.errstate(all="ignore"):  # it may diverge on a coherent matrix
                    scores = np.nan_to_num(pass_messages(self._spectrum, k, learn_shape))
                yield "message passing", top(scores, count)

    def paper(self, k: int) -> Iterator[Proposal]:
        """HBROTP as it stands, with its best iterate."""
        for x in _staged(self._model.A, self._model.y, [k], 50):
            yield "hbrotp", np.flatnonzero(x)

    def l1(self, count: int) -> Iterator[Proposal]:
        if self._can_factor and not is_complex(self._model.y):
            with suppress(HbotError):
                x = l1_min(self._spectrum.A, self._spectrum.y).x
                yield "l1", top(np.abs(x), min(count, max(1, int(np.count_nonzero(x)))))

    def stages(self, sizes: Iterable[int]) -> Iterator[Proposal]:
        for x in _staged(self._model.A, self._model.y, sizes, _STAGE_PASSES):
            yield "hbrotp by stages", np.flatnonzero(x)

    def others(self, k: int, count: int) -> Iterator[Proposal]:
        """What is left to try for one k, the likeliest to help first."""
        A, y = self._model.A, self._model.y
        if self._model.dense or k * k * y.size <= _OMP_WORK:
            with collected_warnings():
                greedy = omp(A, y, k).support
            yield "omp", greedy
        yield from self.l1(count)
        sizes = sorted({max(1, round(share * k)) for share in _STAGES})
        yield from list(self.stages(sizes))[-1:]
        if self._can_factor:
            whitened = self._spectrum.whitened(_RIDGE)
            for name, each, passes in (("", [k], 10), (" by stages", sizes, _STAGE_PASSES)):
                for x in list(_staged(*whitened, each, passes))[-1:]:
                    yield f"whitened hbrotp{name}", np.flatnonzero(x)


def _staged(A: Matrix, y: Array, sizes: Iterable[int], passes: int) -> Iterator[Array]:
    """HBROTP at each size, from the best iterate at the size before."""
    x = None
    for size in sizes:
        with collected_warnings():
            x = hbrotp(A, y, size, x1=x, max_iter=passes).best_x
        yield x
