"""The compiled ensemble integrator and its results."""
