"""What a user asks for: simulate, tune, map, calibrate, build, recommend, compare and check."""
