"""What a filter achieves: scores, bit errors, patterns, beam figures and sweeps."""
