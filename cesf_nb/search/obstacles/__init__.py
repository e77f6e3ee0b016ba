"""The search among obstacles, borders and boxes."""
