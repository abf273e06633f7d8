"""All microbenchmarks."""

from .constraints import Constrained
from .inputs import Inputs
from .lowrank import LowRank
from .sdp import Sdp, SdpRates
from .search import HeuristicRates, Heuristics, Search
from .separation import MaxPlusRates, Separation, SeparationRates
from .shared_search import SharedSearch

FAMILIES = (
    Inputs,
    Heuristics,
    Search,
    HeuristicRates,
    SharedSearch,
    Constrained,
    Separation,
    SeparationRates,
    MaxPlusRates,
    Sdp,
    SdpRates,
    LowRank,
)
