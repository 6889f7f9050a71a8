"""A second opinion on a freeway's policies, from SUMO's mesoscopic model."""
