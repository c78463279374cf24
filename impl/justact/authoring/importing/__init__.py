"""Turning what users already have into Slick: spreadsheets, and Brane workflows."""
