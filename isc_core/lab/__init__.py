"""The lab's highways: their races, viability, diagnosis and verdicts."""
