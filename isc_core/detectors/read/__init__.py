"""Turns any detector files into one table of station, lane group, time and quantity."""
