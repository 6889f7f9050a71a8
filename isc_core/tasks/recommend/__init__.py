"""Recommends a toll policy for a freeway, with the evidence that it will hold."""
