"""The compiled loops of Auto's fast search, which works on an 8-bit copy of A.

Row j of `codes` is column j of A, rounded to integers up to 127. They are plain loops, which
the compiler vectorises for whatever processor it finds.
"""

import math

import numpy as np

from l12bench.common.compiled import kernel
from l12bench.linalg import Array

LARGEST_CODE = 127
OVERFLOW = np.float32(1e30)
CODED_RANGE = (1e-30, 1e30)  # of a column's peak, which single precision must hold
SIGN_BITS = 64
_TILE_WORDS, _TILE_COLUMNS = 32, 2048  # two cache lines of codes for each column, in the L2 cache
_TINY = np.float32(1e-35)
_CG_STEPS = 3
_SCREENED_ROWS = 2**16  # in one 32-bit sum, which leaves each row about 8 bits of the residual
_TWIN_BITS = 16  # columns at a cosine of 0.85 differ in about 11 signs of 64, unrelated ones in 32


@kernel()
def encode_columns(columns: Array, codes: Array, peaks: Array, squares: Array) -> None:
    """Code each row of `columns`, and give its largest magnitude and its code's squared norm."""
    m = columns.shape[1]
    single = np.empty(m, np.float32)
    for j in range(len(columns)):
        column, code, bits = columns[j], codes[j], np.int32(0)
        for i in range(m):
            single[i] = column[i]
            # The bits of a magnitude are in its order, and an integer maximum vectorises.
            bits = max(bits, np.float32(abs(single[i])).view(np.int32))
        peaks[j] = np.int32(bits).view(np.float32)
        factor, square = np.float32(LARGEST_CODE) / max(peaks[j], _TINY), np.float32(0)
        for i in range(m):
            value = single[i] * factor
            square += value * value
            code[i] = np.int32(np.rint(value))
        for i in range(m, len(code)):
            code[i] = 0
        squares[j] = square


@kernel()
def _pack_rows(
    r0: Array, r1: Array, r2: Array, r3: Array, factor: Array, square: Array, word: Array
) -> None:
    """Code four rows into the bytes of each word."""
    byte, limit = np.int32(255), np.float32(LARGEST_CODE)
    for j in range(len(r0)):
        a, b = np.float32(r0[j]) * factor[j], np.float32(r1[j]) * factor[j]
        c, d = np.float32(r2[j]) * factor[j], np.float32(r3[j]) * factor[j]
        is_over = (abs(a) > limit) | (abs(b) > limit) | (abs(c) > limit) | (abs(d) > limit)
        square[j] += a * a + b * b + c * c + d * d + np.float32(is_over) * OVERFLOW
        low = np.int32(np.rint(a)) & byte | (np.int32(np.rint(b)) & byte) << 8
        word[j] = low | (np.int32(np.rint(c)) & byte) << 16 | np.int32(np.rint(d)) << 24


@kernel()
def encode_rows(rows: Array, start: int, words: Array, peaks: Array, squares: Array) -> None:
    """The same for a row-major A's columns from `start` on, with four codes to a word.

    A is read in its own order, so `peaks` must come in as guesses. Codes are made along the
    rows, and only the words are transposed. Where a guess was low, the squared norm is
    `OVERFLOW` or more.
    """
    m, (n, depth) = len(rows), words.shape
    factors = np.empty(n, np.float32)
    for j in range(n):
        factors[j], squares[j] = np.float32(LARGEST_CODE) / max(peaks[j], _TINY), 0
    zeros = np.zeros(_TILE_COLUMNS, rows.dtype)
    packed = np.empty((_TILE_WORDS, _TILE_COLUMNS + 16), np.int32)  # padded against aliasing
    for top in range(0, depth, _TILE_WORDS):
        height = min(_TILE_WORDS, depth - top)
        for first in range(0, n, _TILE_COLUMNS):
            width = min(_TILE_COLUMNS, n - first)
            factor, square = factors[first:], squares[first:]
            left = start + first
            for k in range(height):
                i = 4 * (top + k)
                r0 = rows[i, left : left + width]
                r1 = rows[i + 1, left:] if i + 1 < m else zeros
                r2 = rows[i + 2, left:] if i + 2 < m else zeros
                r3 = rows[i + 3, left:] if i + 3 < m else zeros
                _pack_rows(r0, r1, r2, r3, factor, square, packed[k])
            for j in range(width):
                target = words[first + j, top:]
                for k in range(height):
                    target[k] = packed[k, j]


@kernel()
def scales_of(peaks: Array, squares: Array) -> tuple[Array, Array, int]:
    """Each column's norm and step, and how many peaks are out of range: those get 1."""
    norms, steps, beyond = np.ones(len(peaks)), np.ones(len(peaks)), 0
    for j in range(len(peaks)):
        if CODED_RANGE[0] < peaks[j] < CODED_RANGE[1]:
            length = math.sqrt(squares[j])
            norms[j], steps[j] = length * peaks[j] / LARGEST_CODE, 1 / length
        else:
            beyond += 1
    return norms, steps, beyond


@kernel()
def sign_words(codes: Array, m: int) -> Array:
    """For each column, the signs of 64 rows in one word."""
    signs, stride = np.empty(len(codes), np.int64), max(m // SIGN_BITS, 1)
    for j in range(len(codes)):
        code, bits = codes[j], np.int64(0)
        for bit in range(min(SIGN_BITS, m)):
            bits |= np.int64(code[np.uint64(bit * stride)] > 0) << bit
        signs[j] = bits
    return signs


@kernel()
def screen(codes: Array, steps: Array, residual: Array, pull: Array) -> None:
    """Each unit column's correlation with the residual, in integer arithmetic."""
    for top in range(0, codes.shape[1], _SCREENED_ROWS):
        _screen_rows(codes, steps, residual[top : top + _SCREENED_ROWS], top, pull)


@kernel()
def _screen_rows(codes: Array, steps: Array, residual: Array, top: int, pull: Array) -> None:
    """Add the share of the rows from `top` on, whose residual is given. The first rows set it."""
    m = min(len(residual), codes.shape[1] - top)
    peak, total = 1e-30, 1e-30
    for i in range(m):
        peak, total = max(peak, abs(residual[i])), total + abs(residual[i])
    # Rounding adds up to half a unit a row, and 127·(1.6e7 + m/2) must fit in 32 bits.
    factor = min(32000 / peak, 1.6e7 / total)
    rounded = np.empty(m, np.int16)
    for i in range(m):
        rounded[i] = np.int32(np.rint(residual[i] * factor))
    for j in range(len(codes)):
        code, dot = codes[j], np.int32(0)
        for i in range(m):
            # An unsigned index needs no test for a negative one, so the loop vectorises.
            dot = np.int32(dot + np.int32(code[np.uint64(top + i)]) * np.int32(rounded[i]))
        share = dot * steps[j] / factor
        pull[j] = pull[j] + share if top else share


@kernel()
def _refit(
    codes: Array, steps: Array, support: Array, pull: Array, x: Array, residual: Array
) -> None:
    """A few conjugate-gradient steps on the support, from x. `pull` is its correlation."""
    m, size = codes.shape[1], len(support)
    direction, image = np.empty(size, np.float32), np.empty(m, np.float32)
    square = 0.0
    for p in range(size):
        direction[p] = pull[support[p]]
        square += direction[p] * direction[p]
    for step in range(_CG_STEPS):
        for i in range(m):
            image[i] = 0
        for p in range(size):
            code, weight = codes[support[p]], np.float32(direction[p] * steps[support[p]])
            for i in range(m):
                image[i] += weight * np.float32(code[i])
        curvature = np.float32(0)
        for i in range(m):
            curvature += image[i] * image[i]
        if not curvature > 0:
            return
        length = np.float32(square / curvature)
        for i in range(m):
            residual[i] -= length * image[i]
        for p in range(size):
            x[support[p]] += length * direction[p]
        if step + 1 == _CG_STEPS:
            return
        previous, square = square, 0.0
        for p in range(size):
            code, dot = codes[support[p]], np.float32(0)
            for i in range(m):
                dot += np.float32(code[i]) * residual[i]
            pull[support[p]] = dot * steps[support[p]]
            square += pull[support[p]] ** 2
        for p in range(size):
            direction[p] = pull[support[p]] + square / previous * direction[p]


@kernel()
def _cut(pull: Array, x: Array, threshold: float, fewest: int, most: int) -> float:
    """The level that `fewest` to `most` unused columns pass: `threshold`, if it can be."""
    low, high, cut = 0.0, 4 * threshold, threshold
    for _ in range(20):  # bisection: counting vectorises, and sorting would not
        over = 0
        for j in range(len(pull)):
            over += (abs(pull[j]) > cut) & (x[j] == 0)
        if fewest <= over <= most:
            break
        low, high = (cut, max(high, 2 * cut)) if over > most else (low, cut)
        cut = (low + high) / 2
    return cut


@kernel()
def _rounds(
    codes: Array, steps: Array, x: Array, residual: Array, settings: tuple[float, ...]
) -> int:
    """Admit, refit and prune, in place. Returns the rounds taken, or −1 if the support is full.

    It ends when the residual looks like noise, or has fallen to `floor` of its length, below
    which the rounding of the codes would show. x and the residual are in units of that length.
    """
    admit, prune, ceiling, floor, fewest, most, fullest, rounds = settings
    n, m = codes.shape
    pull, support = np.empty(n, np.float32), np.empty(n, np.intp)
    for done in range(int(rounds)):
        square, size = 0.0, 0
        for i in range(m):
            square += residual[i] * residual[i]
        for j in range(n):
            size += x[j] != 0
        if square < floor * floor:
            return done
        noise, room = math.sqrt(square / m), 1 - size / m
        screen(codes, steps, residual, pull)
        loud = significant = marginal = 0
        for j in range(n):
            strength = abs(x[j]) * room
            loud += (abs(pull[j]) > (ceiling + 0.5) * noise) & (x[j] == 0)
            significant += strength > ceiling * noise
            marginal += (strength > ceiling * noise) & (strength < 2 * ceiling * noise)
        is_clear = marginal < 0.25 * (1 - 1.5 * significant / m) * significant
        if is_clear and not loud:
            return done
        cut = _cut(pull, x, admit * noise, 0 if is_clear else int(fewest), int(most))
        size = 0
        for j in range(n):
            if x[j] != 0 and abs(x[j]) * room < prune * noise:
                weight, code, x[j] = np.float32(x[j] * steps[j]), codes[j], 0
                for i in range(m):
                    residual[i] += weight * np.float32(code[i])
            elif x[j] != 0 or abs(pull[j]) > cut:
                support[size], size = j, size + 1
        if size > fullest:
            break
        _refit(codes, steps, support[:size], pull, x, residual)
    return -1


@kernel()
def search_pass(
    codes: Array, steps: Array, x: Array, residual: Array, settings: tuple[float, ...]
) -> tuple[int, float]:
    """Rounds from x and its exact residual. Updates x; returns the rounds and the noise left."""
    square, left = 0.0, np.zeros(codes.shape[1], np.float32)
    for i in range(len(residual)):
        square += residual[i] * residual[i]
    length = math.sqrt(square)
    for i in range(len(residual)):
        left[i] = residual[i] / length
    for j in range(len(x)):
        x[j] /= length
    rounds, share = _rounds(codes, steps, x, left, settings), 0.0
    for j in range(len(x)):
        x[j] *= length
    for i in range(len(residual)):
        share += left[i] * left[i]
    return rounds, share * square / len(residual)


@kernel()
def largest_cosine(codes: Array, steps: Array, signs: Array, support: Array) -> float:
    """Between a column of the support and any other, among pairs whose signs mostly agree."""
    n, m = codes.shape
    largest, distance = 0.0, np.empty(n, np.int64)
    for p in support:
        near = 0
        for j in range(n):
            bits = np.uint64(signs[j] ^ signs[p])  # the compiler sees a population count here
            bits -= (bits >> np.uint64(1)) & np.uint64(0x5555555555555555)
            pairs = np.uint64(0x3333333333333333)
            bits = (bits & pairs) + ((bits >> np.uint64(2)) & pairs)
            bits = (bits + (bits >> np.uint64(4))) & np.uint64(0x0F0F0F0F0F0F0F0F)
            count = np.int64((bits * np.uint64(0x0101010101010101)) >> np.uint64(56))
            distance[j] = min(count, SIGN_BITS - count)
            near += distance[j] <= _TWIN_BITS
        for j in range(n if near > 1 else 0):
            if distance[j] <= _TWIN_BITS and j != p:
                dot = np.int64(0)
                for i in range(m):
                    dot += np.int32(codes[p, i]) * np.int32(codes[j, i])
                largest = max(largest, abs(dot) * steps[p] * steps[j])
    return largest
