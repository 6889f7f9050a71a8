"""From an engineer's detector file to fitted parameters: sheet, columns, traffic, fits."""
