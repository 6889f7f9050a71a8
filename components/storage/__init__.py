"""Where results are kept between requests."""
