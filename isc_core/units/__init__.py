"""Everything is computed and worded in miles and dollars. This rewrites it for a reader."""
