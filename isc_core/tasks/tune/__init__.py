"""Finds working gains for the lab's controllers."""
