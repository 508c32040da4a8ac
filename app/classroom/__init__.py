"""A class that follows its lecturer's scene, and votes. Only main.py and `serve` import it."""
