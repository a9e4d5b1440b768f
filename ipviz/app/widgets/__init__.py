"""What several pages draw: the header, controls, progress and notices."""
