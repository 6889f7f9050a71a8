"""The panels of sliders and tables, built from the parameters' declarations."""
