"""The compiled loops that make an 8-bit copy of A, and take correlations from it.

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
_SCREENED_ROWS = 2**16  # in one 32-bit sum, which leaves each row about 8 bits of the residual
_TWIN_BITS = 16  # columns at a cosine of 0.85 differ in about 11 signs of 64, unrelated ones in 32


@kernel()
def encode_columns(columns: Array, codes: Array, peaks: Array, squares: Array) -> None:
    """Code each row of `columns`, and give its largest magnitude and its code's squared norm."""
    (n, m), factor = columns.shape, np.float32(0)
    single = np.zeros(m, np.float32)
    # Each column is coded while the next is read, to hide the arithmetic in the wait for memory.
    for j in range(n + 1 if n else 0):
        read, coded = min(j, n - 1), max(j - 1, 0)
        column, code, bits, square = columns[read], codes[coded], np.int32(0), np.float32(0)
        for i in range(m):
            value = single[i] * factor
            square += value * value
            code[i] = np.int32(np.rint(value))
            single[i] = entry = np.float32(column[i])
            # The bits of a magnitude are in its order, and an integer maximum vectorises.
            bits = max(bits, np.float32(abs(entry)).view(np.int32))
        for i in range(m, len(code)):
            code[i] = 0
        squares[coded], peaks[read] = square, np.int32(bits).view(np.float32)
        factor = np.float32(LARGEST_CODE) / max(peaks[read], _TINY)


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
def sparse_product(columns: Array, x: Array, norms: Array) -> Array:
    """Σ columns[j] · x[j] / norms[j] over the nonzeros of x, without a copy of those columns."""
    image = np.zeros(columns.shape[1])
    for j in range(len(x)):
        if x[j] != 0:
            column, weight = columns[j], x[j] / norms[j]
            for i in range(len(image)):
                image[i] += weight * column[i]
    return image


@kernel()
def coded_product(codes: Array, steps: Array, x: Array) -> Array:
    """Σ steps[j] · codes[j] · x[j]. Four columns at a time save most loads and stores."""
    image, last = np.zeros(codes.shape[1], np.float32), len(x) - 1
    for j in range(0, len(x), 4):
        k, p, q = min(j + 1, last), min(j + 2, last), min(j + 3, last)
        a, b, c, d = codes[j], codes[k], codes[p], codes[q]
        wa, wb = np.float32(x[j] * steps[j]), np.float32(x[k] * steps[k] * (k > j))
        wc, wd = np.float32(x[p] * steps[p] * (p > k)), np.float32(x[q] * steps[q] * (q > p))
        for i in range(len(image)):
            first = wa * np.float32(a[i]) + wb * np.float32(b[i])
            image[i] += first + wc * np.float32(c[i]) + wd * np.float32(d[i])
    return image


@kernel()
def unit_columns(columns: Array, indices: Array, norms: Array) -> Array:
    """These rows of `columns` over their norms, in double precision."""
    block = np.empty((len(indices), columns.shape[1]))
    for place, j in enumerate(indices):
        column, target, factor = columns[j], block[place], 1 / norms[j]
        for i in range(len(target)):
            target[i] = factor * column[i]
    return block


@kernel()
def small_gram(columns: Array) -> Array:
    """The lower triangle of the rows' inner products. Two by four at a time saves most loads."""
    last, gram = len(columns) - 1, np.zeros((len(columns), len(columns)))
    for p in range(0, last + 1, 2):
        u, v = columns[p], columns[min(p + 1, last)]
        for q in range(0, min(p + 2, last + 1), 4):
            a, b, c = columns[q], columns[min(q + 1, last)], columns[min(q + 2, last)]
            d = columns[min(q + 3, last)]
            ua = ub = uc = ud = va = vb = vc = vd = 0.0
            for i in range(len(u)):
                ua, ub, uc, ud = (
                    ua + u[i] * a[i],
                    ub + u[i] * b[i],
                    uc + u[i] * c[i],
                    ud + u[i] * d[i],
                )
                va, vb, vc, vd = (
                    va + v[i] * a[i],
                    vb + v[i] * b[i],
                    vc + v[i] * c[i],
                    vd + v[i] * d[i],
                )
            for k, product in enumerate((ua, ub, uc, ud, va, vb, vc, vd)):
                gram[min(p + k // 4, last), min(q + k % 4, last)] = product
    return gram


@kernel()
def invert_cholesky(lower: Array) -> float:
    """Overwrite a lower triangle with L⁻¹, for its factor L. Returns the least pivot."""
    least, work = np.inf, np.empty(len(lower))
    for p in range(len(lower)):
        row, pivot = lower[p], lower[p, p]
        for q in range(p):  # row p of L, from the part of the inverse that is known
            known, total = lower[q], 0.0
            for i in range(q + 1):
                total += known[i] * row[i]
            work[q], pivot = total, pivot - total * total
        if not pivot > 0:
            return 0.0
        least, scale = min(least, pivot), 1 / math.sqrt(pivot)
        for i in range(len(row)):
            row[i] = scale * (i == p)
        for q in range(p):
            known, factor = lower[q], scale * work[q]
            for i in range(q + 1):
                row[i] -= factor * known[i]
    return least


@kernel()
def sign_words(words: Array) -> Array:
    """For each column, which of 64 rows are positive. `words` holds four codes in each entry."""
    signs, low = np.empty(len(words), np.int64), np.int64(0x7F7F7F7F)
    stride = max(words.shape[1] // 16, 1)
    for j in range(len(words)):
        bits = np.int64(0)
        for k in range(min(16, words.shape[1])):
            word = np.int64(words[j, np.uint64(k * stride)])
            positive = ((word & low) + low) & ~word & np.int64(0x80808080)  # a byte's top bit
            bits |= (positive >> (k % 8)) << (32 * (k // 8))
        signs[j] = bits
    return signs


@kernel()
def bounded(pull: Array, steps: Array, length: float, m: int, level: float) -> tuple[Array, Array]:
    """From the `screen` of y / length: its correlations, and those that may be over `level`."""
    # A code is off by at most half a step an entry, and y by its own rounding to 16 bits.
    found, unsure, count = np.empty(len(pull)), np.empty(len(pull), np.intp), 0
    for j in range(len(pull)):
        found[j], unsure[count] = pull[j] * length, j
        count += abs(pull[j]) + 0.6 * math.sqrt(m) * steps[j] > level / length
    return found, unsure[:count]


@kernel()
def row_dots(left: Array, right: Array) -> Array:
    """left rightᵀ, for so few rows that BLAS would spend its time on threads and packing."""
    dots = np.empty((len(left), len(right)))
    for q in range(len(right)):
        for p in range(len(left)):
            u, v, dot = left[p], right[q], 0.0
            for i in range(len(u)):
                dot += u[i] * v[i]
            dots[p, q] = dot
    return dots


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
