"""What surrounds every view: the bar, the workspaces and the verdict cards."""
