"""All microbenchmarks."""

from .inputs import Inputs
from .lowrank import LowRank
from .sdp import Sdp, SdpRates
from .search import ExchangeGrowth, Search
from .separation import Separation, SeparationRates
from .shared_search import SharedSearch

FAMILIES = (Inputs, Search, ExchangeGrowth, SharedSearch, Separation, SeparationRates, Sdp, SdpRates, LowRank)
