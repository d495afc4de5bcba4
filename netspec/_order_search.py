"""BIC for many GNAR orders at once, from one set of cross-products."""

from collections.abc import Sequence

import numpy as np

from netspec._checks import Array
from netspec.errors import NetspecError
from netspec.model import log_determinant
from netspec.stages import neighbour_means

_LARGEST_CROSS_PRODUCT = 1600


class OrderSearch:
    """A list of candidate orders, ready to be scored on any panel."""

    def __init__(self, orders: Sequence[Sequence[int]]) -> None:
        self.lags, self.depth = max(map(len, orders)), max(map(max, orders))
        # Block 0 is the response; then come stages 0, …, depth of lag 1, of lag 2, and so on.
        chosen = [
            [1 + k * (self.depth + 1) + r for k, last in enumerate(order) for r in range(last + 1)]
            for order in orders
        ]
        self.counts = np.array([len(blocks) for blocks in chosen])
        self._groups = []
        for count in np.unique(self.counts):
            members = np.flatnonzero(self.counts == count)
            self._groups.append((members, np.array([chosen[m] for m in members])))

    def bic(self, values: Array, weights: Array) -> Array:
        """Return the BIC of each order, on the rows that the longest one can use."""
        means = neighbour_means(values, weights[: self.depth])
        rows, size = len(values) - self.lags, values.shape[1]
        shifted = [means[:, self.lags - k : -k] for k in range(1, self.lags + 1)]
        blocks = np.concatenate([means[:1, self.lags :], *shifted])
        flat = blocks.reshape(len(blocks), -1)
        gram = flat @ flat.T

        mixes = np.zeros((len(self.counts), len(blocks)))  # residuals = mixes @ blocks
        mixes[:, 0] = 1
        try:
            for members, used in self._groups:
                solved = np.linalg.solve(gram[used[:, :, None], used[:, None]], gram[used, :1])
                mixes[members[:, None], used] = -solved[:, :, 0]
        except np.linalg.LinAlgError:
            raise NetspecError(
                "Some orders cannot be told apart on these data. Compare fewer lags or stages."
            ) from None

        if len(mixes) > len(blocks) and len(blocks) * size <= _LARGEST_CROSS_PRODUCT:
            wide = blocks.transpose(1, 0, 2).reshape(rows, -1)
            cross = (wide.T @ wide).reshape(len(blocks), size, len(blocks), size)
            by_block, sums = mixes.T.copy(), np.zeros((len(mixes), size * size))
            for a in range(len(blocks)):  # half of each RᵀR: the block pairs (a, b) with b ≥ a
                pieces = cross[a, :, a:].transpose(1, 0, 2).reshape(len(blocks) - a, -1).copy()
                pieces[0] /= 2
                users = np.flatnonzero(by_block[a])
                sums[users] += (by_block[a:, users] * by_block[a, users]).T @ pieces
            halves = sums.reshape(-1, size, size)
            fits = log_determinant((halves + halves.transpose(0, 2, 1)) / rows)
        else:
            residuals = ((mix @ flat).reshape(rows, size) for mix in mixes)
            fits = np.array([log_determinant(r.T @ r / rows) for r in residuals])
        return fits + self.counts * np.log(rows) / rows
