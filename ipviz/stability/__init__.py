"""Violations, potentials and bounds: the audit."""
