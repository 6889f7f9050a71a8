"""What is known of the traffic on one segment. The kernel integrates the signals over time."""

# Sensors report these, so an objective may read those alone.
SENSED = (
    "rho",  # veh/mi/lane
    "speed",  # mph, express lane
    "revenue",  # $/h
    "vehicle_hours",  # per hour, both lane groups
)
TRAFFIC = (
    *SENSED,
    "inflow",  # veh/h, express lane
    "outflow",
    "gp_flow",  # veh/h, general lanes
    "gp_hours",  # travel time in the general lanes
    "saved_hours",  # per hour, by those who enter the express lane
    "toll",  # $, as posted
    "squared_error",  # (rho - rho_ref)²
    "cost",  # this segment's share of φ
)
