"""`auto` within limits: on the rows that move, and on the sizes of the clusters."""
