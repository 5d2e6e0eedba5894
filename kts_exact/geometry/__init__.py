"""Certified intersections of lines with surfaces, and of plane curves."""
