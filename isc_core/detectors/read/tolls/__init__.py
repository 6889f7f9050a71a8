"""Toll logs: what each zone charged through time, and whether it was open to those who pay."""
