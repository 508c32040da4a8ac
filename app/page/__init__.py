"""The dashboard: it lays out the other parts, and talks to the browser around them."""
