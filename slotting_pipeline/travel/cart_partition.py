"""The best choice among the carts that a search has seen: a set partitioning problem, solved by HiGHS."""

import highspy
import numpy as np
from scipy.sparse import csc_array

MOST_CARTS = 600
"""The choice is among those that the linear relaxation likes best."""
MOST_NODES = 200


def best_of_seen_carts(seen: np.ndarray) -> tuple[np.ndarray, float] | None:
    """Returns each order's cart, and the metres of all. `seen` is a table of SEEN, by moment and order."""
    is_sound = np.isfinite(seen["metres"])
    if not is_sound.any(axis=0).all():
        return None
    _, first, cart = np.unique(seen["code"][is_sound], return_index=True, return_inverse=True)
    metres = seen["metres"][is_sound][first]
    holds = csc_array((np.ones(len(cart), bool), (np.nonzero(is_sound)[1], cart))).astype(float)
    relaxed = _solved(holds, metres, is_whole=False)
    if relaxed is None:
        return None
    # The carts of the last moment make sure that there is a choice.
    last_carts = cart[-seen.shape[1] :]
    kept = np.union1d(np.argsort(relaxed.col_dual, kind="stable")[:MOST_CARTS], last_carts)
    whole = _solved(holds[:, kept], metres[kept], is_whole=True)
    if whole is None:
        return None
    chosen = kept[np.array(whole.col_value) > 0.5]
    return holds[:, chosen].toarray().argmax(axis=1), float(metres[chosen].sum())


def _solved(holds: csc_array, metres: np.ndarray, is_whole: bool) -> highspy.HighsSolution | None:
    """Every order is on exactly one of the chosen carts."""
    orders, carts = holds.shape
    model = highspy.HighsLp()
    model.num_row_ = orders
    model.num_col_ = carts
    model.row_lower_ = model.row_upper_ = np.ones(orders)
    model.col_lower_ = np.zeros(carts)
    model.col_upper_ = np.ones(carts)
    model.col_cost_ = metres
    model.a_matrix_.start_ = holds.indptr
    model.a_matrix_.index_ = holds.indices
    model.a_matrix_.value_ = holds.data
    model.integrality_ = [highspy.HighsVarType.kInteger] * carts * is_whole
    solver = highspy.Highs()
    solver.silent()
    solver.setOptionValue("mip_max_nodes", MOST_NODES)
    solver.passModel(model)
    solver.run()
    is_feasible = solver.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible
    return solver.getSolution() if is_feasible else None
