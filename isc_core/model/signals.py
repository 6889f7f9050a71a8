"""The named signals that pass between highway, objective and controller, one set per toll."""

from isc_core.model.maths import Record, Value, equation

GIVEN = (
    "toll",  # $, as drivers perceive it
    "demand",  # a factor on the highway's demand
    "express_capacity",  # factors, below 1 during an incident
    "general_capacity",
    "upstream",  # veh/h leaving the previous segment's express lane
)

# Sensors report the first four, so an objective may read those alone.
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
    "avoided_hours",  # per hour: what express users would have spent in the general lanes
    "toll",  # $, as posted
    "squared_error",  # (rho - rho_ref)²
    "cost",  # this segment's share of φ
)

# A seeking controller reads `gradient` alone: it sees the cost and nothing of the highway.
SEEN = (
    "gradient",  # g, the demodulated cost
    "rho",  # measured density
    "rho_error",  # measured density less rho_ref
    "nominal",  # the controller's answer, û
)


@equation
def account(traffic: Record, length: Value, rho_ref: Value) -> None:
    """Fill in the signals that follow from the density, the toll and the highway's outputs."""
    traffic.revenue = traffic.inflow * traffic.toll
    traffic.vehicle_hours = traffic.rho * length + traffic.gp_flow * traffic.gp_hours
    traffic.avoided_hours = traffic.inflow * traffic.gp_hours
    traffic.squared_error = (traffic.rho - rho_ref) * (traffic.rho - rho_ref)
