"""A small modelling layer: write a linear or mixed-integer model once, solve it anywhere."""

from snd_lib.core.mip.counterpart import Affine, worst_case
from snd_lib.core.mip.expression import Expr, Var, total
from snd_lib.core.mip.model import Model, Solution

__all__ = ["Affine", "Expr", "Model", "Solution", "Var", "total", "worst_case"]
