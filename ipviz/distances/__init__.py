"""Points or a matrix, weights and metrics: every distance that the package measures."""
