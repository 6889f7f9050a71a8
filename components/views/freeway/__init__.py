"""The Freeway workspace's own views."""
