"""Read-only pictures of the exchange's state, which the control API and the fixture both return.

A model's class name is its schema name in openapi.json, so renaming one changes the API.
"""
