"""Territories: `matheuristic` improves plans, `exact` proves them, and `auto` does both."""
