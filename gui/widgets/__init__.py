"""Widgets that know nothing of airfoils."""
