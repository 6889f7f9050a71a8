"""What a visitor has on the page: the scenario's draft, the options and the address."""
