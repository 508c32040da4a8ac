"""The dashboard around the plots: its header, lessons, pins, studies and dialogs."""
