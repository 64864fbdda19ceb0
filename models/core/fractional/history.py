"""The history sum in O(N log^2 N): blocks of the past reach the future through the FFT.

After each block of steps, the longest stretch of 2^m blocks that ends there is convolved into the
next stretch of that length (Hairer, Lubich and Schlichte, Fast numerical solution of nonlinear
Volterra convolution equations, 1985). So each pair of steps in different blocks meets exactly once.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import fft

from models.core.kernels import Array

# Steps that are summed directly. Smaller blocks cost more in calls than they save in terms.
BLOCK = 1024
# States are transformed together up to this many values, which bounds the working memory.
_BATCH = 2**17


class History:
    """`sums[rule, state, n]` gathers `weights[state][rule, n - j] * f[state, j]` for j < n."""

    def __init__(self, weights: list[Array], sums: Array, block: int = BLOCK) -> None:
        self.sums = sums
        self.f = np.empty(sums.shape[1:])
        self.block = block
        self.recent = np.stack([rules[:, block - 1 :: -1] for rules in weights], axis=1)
        self._weights = weights
        self._spectra: dict[int, Any] = {}

    def spread(self, done: int) -> None:
        """Pass on the stretch that ends after `done` steps, a multiple of the block."""
        blocks, steps = done // self.block, self.f.shape[1]
        length = self.block * (blocks & -blocks)
        reach = min(length, steps - done)
        size = fft.next_fast_len(length + reach, real=True)
        spectra = self._spectra.pop(size, None)
        if spectra is None:
            spectra = self._transformed(size)
        if done + 2 * length < steps:
            self._spectra[size] = spectra
        batch = max(_BATCH // size, 1)
        for low in range(0, len(self.f), batch):
            states = slice(low, low + batch)
            past = fft.rfft(self.f[states, done - length : done], size)
            for rule, spectrum in enumerate(spectra):
                product = past * (spectrum if len(spectrum) == 1 else spectrum[states])
                terms = fft.irfft(product, size, overwrite_x=True)
                self.sums[rule, states, done : done + reach] += terms[:, length : length + reach]

    def _transformed(self, size: int) -> Any:
        """The weights' spectra by rule and state, or by rule alone if all states share them."""
        first = self._weights[0]
        if all(rules is first for rules in self._weights):
            return fft.rfft(first[:, None, :size], size)
        return np.stack([fft.rfft(rules[:, :size], size) for rules in self._weights], axis=1)
