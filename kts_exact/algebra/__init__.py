"""Exact algebra: numbers, boxes, bases, systems and their bounding polygons."""
