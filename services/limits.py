"""How much a service accepts. The defaults are above a statewide model of 200,000 links and 5 million pairs."""

from pydantic import BaseModel, Field, PositiveFloat, PositiveInt

from services.errors import InputError

MIB = 2**20


class Limits(BaseModel):
    max_body_bytes: PositiveInt = Field(1024 * MIB, description="A request's body, after gzip is undone.")
    max_unpacked_bytes: PositiveInt = Field(4096 * MIB, description="What an uploaded zip may unpack to.")
    max_osm_bytes: PositiveInt = Field(512 * MIB, description="One OpenStreetMap file.")
    max_feed_bytes: PositiveInt = Field(64 * MIB, description="One feed, after gzip is undone.")
    max_nesting: int = Field(32, ge=8, le=200, description="Depth of lists and objects in a JSON body.")
    max_links: PositiveInt = Field(500_000, description="In one network.")
    max_nodes: PositiveInt = Field(500_000, description="In one network.")
    max_pairs: PositiveInt = Field(10_000_000, description="Origin-destination pairs in one demand.")
    max_sweep_cells: PositiveInt = Field(500, description="Child jobs of one sweep.")
    max_time_limit: PositiveFloat = Field(86_400.0, description="A job's time_limit, in seconds.")
    max_queued_jobs: PositiveInt = Field(10_000, description="Jobs waiting for a worker, sweep cells included.")
    max_solver_memory_bytes: PositiveInt = Field(8192 * MIB, description="Resident memory of one solver process.")

    def enforce(self, limit: str, amount: float, place: str, unit: str) -> None:
        """Refuse `amount` if it is past the field named `limit`."""
        if amount > (most := getattr(self, limit)):
            raise InputError.at(
                place,
                f"{amount:,.12g} {unit} is past the limit of {most:,.12g}. "
                f"Use fewer, or have the operator raise ROADHOLD_{limit.upper()}.",
            )
