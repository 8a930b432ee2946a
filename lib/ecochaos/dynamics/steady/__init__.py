"""Steady states: by algebra (`roots`), by Newton's method (`newton`), and along a parameter (`branches`).

Start reading at `states.py`. This file imports nothing, so that the algebra's `worker` process starts quickly.
"""
