"""A run as figures for slides. Matplotlib is loaded only when one is drawn."""
