"""The solution of sparse normal equations, with as much of their inverse as uncertainties need."""

from collections import Counter
from typing import TYPE_CHECKING

import numpy as np

from nbar.method.arrays import Floats, Integers

if TYPE_CHECKING:
    from scipy.sparse import csc_array


def solve(
    normal: "csc_array", right: Floats, rows: Integers, columns: Integers
) -> tuple[Floats, Floats]:
    """x with N·x = `right`, and the elements of N⁻¹ at `rows` and `columns`.

    N must be symmetric and positive definite, and not zero at those places.
    """
    from scipy.sparse.linalg import splu

    # Without pivoting, L·U is L·D·Lᵀ, with rows and columns in one order that keeps L sparse.
    factors = splu(normal, "COLAMD", diag_pivot_thresh=0, options={"SymmetricMode": True})
    inverse = _inverse_where_filled(factors.L, factors.U.diagonal())
    at = factors.perm_c[rows], factors.perm_c[columns]
    return factors.solve(right), inverse[np.maximum(*at), np.minimum(*at)]


def _inverse_where_filled(lower: "csc_array", diagonal: Floats) -> "csc_array":
    """The elements of Z = (L·D·Lᵀ)⁻¹ at the places where L is not zero.

    The whole of Z is dense, and would take a time that grows as the square of its size. The
    recurrence of Takahashi, Fagan and Chen (1973) goes from the last column to the first. With
    I the filled rows under the diagonal of column j, and l their values:

        Z[I, j] = −Z[I, I]·l        Z[j, j] = 1/D[j] − l·Z[I, j]

    Column j's parent is the first row of I. Every row of I is filled in the parent's column too,
    so Z[I, I] is a part of the block that was computed for the parent.
    """
    from scipy.sparse import csc_array

    filled, values = _columns(lower)
    children = Counter(int(rows[1]) for rows in filled if rows.size > 1)
    blocks: dict[int, Floats] = {}  # Z at the filled rows of each column that has children left
    inverse = []
    for column in reversed(range(diagonal.size)):
        rows, below = filled[column][1:], values[column][1:]
        block = np.empty((rows.size + 1, rows.size + 1))
        if rows.size:
            parent = int(rows[0])
            at = np.searchsorted(filled[parent], rows)
            block[1:, 1:] = blocks[parent].take(at, axis=0).take(at, axis=1)
            block[0, 1:] = block[1:, 0] = -block[1:, 1:] @ below
            children[parent] -= 1
            if not children[parent]:
                del blocks[parent]
        block[0, 0] = 1 / diagonal[column] - below @ block[0, 1:]
        inverse.append(block[0].copy())
        if children[column]:
            blocks[column] = block
    starts = np.cumsum([0, *map(len, filled)])
    return csc_array((np.concatenate(inverse[::-1]), np.concatenate(filled), starts), lower.shape)


def _columns(lower: "csc_array") -> tuple[list[Integers], list[Floats]]:
    """The filled rows of each column, rising from the diagonal, and their values.

    SciPy leaves out an element that has underflowed to zero. Such rows are put back.
    """
    lower.sort_indices()
    filled, values = (np.split(part, lower.indptr[1:-1]) for part in (lower.indices, lower.data))
    for rows in filled:
        if rows.size > 2:
            parent = rows[1]
            complete = np.union1d(filled[parent], rows[1:])
            padded = np.zeros(complete.size)
            padded[np.searchsorted(complete, filled[parent])] = values[parent]
            filled[parent], values[parent] = complete, padded
    return filled, values
