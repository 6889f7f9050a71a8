"""Runs ensembles of the lab's scenarios in the compiled kernel, to a promised accuracy."""
