"""What the page's buttons do, where no single view owns them."""
