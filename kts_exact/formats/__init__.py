"""Readers and writers of equations, problem files and models."""
