"""What follows from a scenario and its runs: viability, verdicts, diagnosis, tuning, studies."""
