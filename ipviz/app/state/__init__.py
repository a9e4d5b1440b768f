"""A visitor's work, the store that holds it, and the links and history that lead back to it."""
