"""What leaves for the browser, in the visitor's units. No view or job knows of them."""
