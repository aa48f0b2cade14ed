"""The operator's actions, with one model for each.

A model's fields are the action's arguments. Its `apply(exchange, ...)` also takes what the action
is aimed at, such as a symbol or an order, and returns a view of the result. It raises ValueError
if the exchange refuses, and has then changed nothing.

A route, a scenario step and a fixture method each name the model. The class name is its schema
name in openapi.json, and the docstring is its route's description.
"""
