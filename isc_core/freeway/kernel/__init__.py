"""The compiled freeway and its memory. Private: only `isc_core.freeway.runs` imports it."""
