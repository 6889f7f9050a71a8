"""A freeway's runs in an agency's terms."""
