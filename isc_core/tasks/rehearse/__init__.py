"""A rehearsal of learning a schedule, on a road that differs from the model."""
