"""Everything is computed in miles and dollars. These are the units that a reader may choose."""
