"""Obstacles, the border and boxes: their shapes, the checks against them, and the walls and mesh that they become."""
