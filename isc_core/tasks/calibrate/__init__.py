"""Fits one of the lab's highways to one station."""
