"""Frozen, validated settings; the files and links that hold them; the presets."""
