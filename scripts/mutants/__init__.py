"""Faults for the loom models to catch: seeded ones, and others generated from the source."""
