"""The antenna array: its geometry, elements and faults, and what arrives at it."""
