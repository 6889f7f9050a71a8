"""What follows from a scenario and its runs: viability, verdicts, diagnosis, ideal flows."""
