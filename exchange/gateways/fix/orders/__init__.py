"""Handles the orders, requests and reports that INET FIX and FLITE have in common."""
