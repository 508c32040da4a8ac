"""The live plots: a Python half that sends them as data, and scripts that paint them."""
