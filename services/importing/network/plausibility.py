"""Links whose figures are legal, but can hardly be true of a road."""

import numpy as np

from services.documents import Network
from services.documents.road_classes import built_in_class
from services.importing.options import option
from services.importing.reading import Reading

_MOST_LANES = 12
_MOST_PER_LANE = 3000  # TNTP's rounded lanes can come to this
_LEAST_PER_LANE = 50
_LEAST_PER_FREEWAY_LANE = 700  # a street's
_FREEWAY_MPH, _MOST_MPH, _LEAST_MPH = 60, 100, 1


def notice_implausible(network: Network, reading: Reading) -> None:
    roads = [link for link in network.links if not link.fixed]
    figures = [(one.lanes, one.lane_capacity, network.miles(one), network.minutes(one)) for one in roads]
    lanes, per_lane, miles, minutes = np.array(figures).reshape(-1, 4).T
    mph = np.divide(60 * miles, minutes, out=np.full(len(roads), np.nan), where=(minutes > 0) & (miles > 0))
    freeways = {name for name in {one.road_class for one in roads} if built_in_class(name or "") == "freeway"}
    is_freeway = np.array([one.road_class in freeways for one in roads], bool) | ((mph >= _FREEWAY_MPH) & (lanes > 1))
    hourly = f"if capacities are not for an hour, set {option('capacity_factor')}"
    found = {
        f"Links with over {_MOST_LANES} lanes one way; {hourly}": lanes > _MOST_LANES,
        f"Links with over {_MOST_PER_LANE:,} vehicles a lane; {hourly}": per_lane > _MOST_PER_LANE,
        f"Links with under {_LEAST_PER_LANE} vehicles a lane; {hourly}": per_lane < _LEAST_PER_LANE,
        f"Freeways with under {_LEAST_PER_FREEWAY_LANE} vehicles a lane, which is less than a street carries; "
        f"if capacities are for each lane, set {option('capacity_per')}": is_freeway
        & (per_lane < _LEAST_PER_FREEWAY_LANE),
        f"Links faster than {_MOST_MPH} mph": mph > _MOST_MPH,
        f"Links slower than {_LEAST_MPH} mph": mph < _LEAST_MPH,
    }
    for message, where in found.items():
        reading.notice(message, where, lambda at: f'link "{roads[at].id}"')
