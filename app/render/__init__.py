"""Draws the plots of `kronbeam.app.plots` with HoloViews or Matplotlib, in one style."""
