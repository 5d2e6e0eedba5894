"""Exact algebra for what subdivision cannot settle, in one and two unknowns."""

from kts_exact.solver.exact.bounds import root_bound
from kts_exact.solver.exact.edges import zero_on_edge
from kts_exact.solver.exact.finishing import finish
from kts_exact.solver.exact.solved import Curve, Solved, Zero

__all__ = ["Curve", "Solved", "Zero", "finish", "root_bound", "zero_on_edge"]
