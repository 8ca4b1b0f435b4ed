"""Defaults for pricing repairs. docs/risk.md gives their sources."""

# Dollars of 2022 to rebuild a lane-mile, by built-in road class.
REPAIR_UNIT_COSTS = {
    "freeway": 2_672_600.0,
    "expressway": 2_672_600.0,
    "ramp": 2_672_600.0,
    "major arterial": 2_270_100.0,
    "other": 1_714_650.0,
}
# The share of that which water of each depth, in metres, destroys. Between two depths it runs straight.
DEPTH_DAMAGE = {0.5: 0.25, 1.0: 0.42, 1.5: 0.55, 2.0: 0.65, 3.0: 0.8, 4.0: 0.9, 5.0: 1.0}
