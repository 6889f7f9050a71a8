"""The freeway, a cell transmission model: its settings, its cells and junctions, its drivers."""
