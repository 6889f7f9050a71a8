"""What each workspace puts in a report."""
