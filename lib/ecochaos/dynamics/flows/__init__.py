"""Orbits, Lyapunov spectra and bifurcation diagrams of flows.

`solution.py` holds a solution in progress. `solvers.py` moves it on with SciPy, and `integrator.py` with compiled code.
"""
