"""Work that takes many runs: tuning, maps and robustness studies."""
