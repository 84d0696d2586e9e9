"""Names that have moved to `profile` and `scatter`."""

from registry.shaking.profile import WEAKEST_MAPPED
from registry.shaking.scatter import ADDED_ZETAS, step_shares

__all__ = ["ADDED_ZETAS", "WEAKEST_MAPPED", "step_shares"]
