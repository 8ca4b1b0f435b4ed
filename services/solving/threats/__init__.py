"""Each threat as a job states it and a result names it."""

from services.solving.job_network import JobNetwork
from services.solving.threats.closures import RoadClosures
from services.solving.threats.job_threat import JobThreat
from services.solving.threats.lane_losses import LostLanes

__all__ = ["JobThreat", "threat_of"]

# A job's threat is the first that it asks for.
THREATS: tuple[type[JobThreat], ...] = (RoadClosures, LostLanes)


def threat_of(network: JobNetwork) -> JobThreat:
    return next(threat for threat in THREATS if threat.is_asked_by(network.job))(network)
