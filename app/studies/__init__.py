"""Monte Carlo studies on the page: their settings, charts, screen and exports."""
