"""Estimates the costs of many tables of setups, each in a small part of the time of its LP.

Capacities and supplies get prices. Each demand then takes its cheapest way through the open
setups, and the prices follow the overloads. The estimate rises towards the LP's cost, so most poor
tables are refused after a few steps. It knows nothing of limits on lots, and proves nothing.

Tables are priced side by side in lanes, which are always the last axis, so that the innermost
loops compile to vector instructions.
"""
