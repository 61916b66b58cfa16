"""Changing regions and rules with their effect known beforehand."""
