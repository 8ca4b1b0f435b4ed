"""Whether a plan pays for itself, counting only the travel time that it saves in its worst case."""

from dataclasses import dataclass

from services.documents import Parameters

HOURS_A_YEAR = 8760


@dataclass(frozen=True)
class Appraisal:
    """A cost paid now, against `vehicle_hours_saved` in each disrupted peak hour of every year of the plan's life."""

    cost: float
    vehicle_hours_saved: float
    parameters: Parameters

    @property
    def annuity_factor(self) -> float:
        """What a dollar at the end of each year is worth today: Σ (1 + r)^−year."""
        rate = self.parameters.discount_rate
        return sum((1 + rate) ** -year for year in range(1, self.parameters.life_years + 1))

    @property
    def benefit_per_hour(self) -> float:
        return self.vehicle_hours_saved * self.parameters.occupancy * self.parameters.value_of_time

    def present_value(self, hours_a_year: float) -> float:
        return self.benefit_per_hour * hours_a_year * self.annuity_factor

    def benefit_cost_ratio(self, hours_a_year: float) -> float:
        return self.present_value(hours_a_year) / self.cost

    @property
    def break_even_hours(self) -> float | None:
        """Disrupted peak hours a year at which the ratio is 1; None if a year has too few."""
        if self.present_value(HOURS_A_YEAR) < self.cost:
            return None
        return self.cost / self.present_value(1)
