"""From a corridor's working stations to a freeway that reproduces their queues."""
