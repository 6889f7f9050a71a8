"""Controllers without a road, for someone else's simulator or a live feed."""
