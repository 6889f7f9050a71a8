"""Alternatives side by side: should the lane be priced at all?"""
