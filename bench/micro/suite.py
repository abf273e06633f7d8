"""All microbenchmarks."""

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
    Separation,
    SeparationRates,
    MaxPlusRates,
    Sdp,
    SdpRates,
    LowRank,
)
