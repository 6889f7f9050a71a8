"""From one detector file, however it was saved, to rows of flow, speed and density."""
