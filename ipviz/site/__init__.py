"""The course as static files, which need no server: `pages` makes them, and `saving` saves them."""
