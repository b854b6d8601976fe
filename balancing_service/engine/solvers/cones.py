"""The one second-order cone program that balancing needs, in Clarabel's own form."""

import numpy as np

from ..core.errors import InputError
from .linear import Complexes, Reals


def minimise_largest_norm(matrix: Complexes, offset: Complexes, radii: Reals, *, rows_per_norm: int) -> Complexes:
    """The x that minimises the largest norm among equal groups of rows of offset + matrix·x.

    The first entries of x stay within `radii`. Clarabel wants real variables z = (Re x₁, Im x₁, …, t), and
    b − M·z in a row of cones: (t, a group's residuals) for each group, then (1, x/radius) for each radius.
    """
    import clarabel
    from scipy.sparse import csc_array

    groups, unknowns = len(matrix) // rows_per_norm, 2 * matrix.shape[1] + 1
    cone_size = 2 * rows_per_norm + 1
    residual_rows = groups * cone_size

    # Built transposed, so that its non-zeros come out in column order.
    columns = np.zeros((unknowns, residual_rows + 3 * len(radii)))
    bounds = np.zeros(columns.shape[1])
    is_residual = np.zeros(len(bounds), bool)
    is_residual[:residual_rows] = True
    is_residual[:residual_rows:cone_size] = False
    effects = np.ascontiguousarray(matrix.T)
    columns[0:-1:2, is_residual] = (-effects).view(float)
    columns[1:-1:2, is_residual] = (-1j * effects).view(float)
    columns[-1, :residual_rows:cone_size] = -1
    bounds[is_residual] = np.ascontiguousarray(offset).view(float)
    part = np.arange(2 * len(radii))
    columns[part, residual_rows + 3 * (part // 2) + 1 + part % 2] = -1 / radii[part // 2]
    bounds[residual_rows::3] = 1

    cost = np.zeros(unknowns)
    cost[-1] = 1
    cones = [clarabel.SecondOrderConeT(cone_size)] * groups + [clarabel.SecondOrderConeT(3)] * len(radii)
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    settings.max_threads = 1
    solution = clarabel.DefaultSolver(
        csc_array((unknowns, unknowns)), cost, csc_array(columns.T), bounds, cones, settings
    ).solve()
    if solution.status not in (clarabel.SolverStatus.Solved, clarabel.SolverStatus.AlmostSolved):
        raise InputError(
            f"The optimiser stopped without an answer ({solution.status}). Check the caps and the importances for "
            "a wrong unit, drop a plane that acts like another, or use least squares without caps."
        )
    return np.array(solution.x[:-1]).view(complex)
