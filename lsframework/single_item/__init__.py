"""What methods share about one item's lots: Wagner-Whitin, and the V1 cuts.

Tables are [item, period], by the period in which a lot starts. Holding is part of the unit cost,
as it is in `Data.folded_cost`.
"""

from lsframework.single_item.cuts import V1Cuts, separate_v1
from lsframework.single_item.sizing import compile_wagner_whitin, wagner_whitin

__all__ = ["V1Cuts", "compile_wagner_whitin", "separate_v1", "wagner_whitin"]
