"""Solves random hard-edged problems in every built-in way, against the reference optimum."""
