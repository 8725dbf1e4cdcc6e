"""Runs the benchmark's programs, checks their answers and makes the tables."""
