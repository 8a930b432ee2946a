"""Numbers that the kernels and their callers share."""

RUNNING, EXTINCT, DIVERGED = 0, 1, 2
LANES = 32  # the cells of a sweep that advance in lockstep

# How a flow's variable is followed. ABSENT and LOST stay at 0, and LOST has no tangent either. LOG and TRENDING are
# followed by their logarithms, and LOG's tangent is too.
PLAIN, ABSENT, LOST, LOG, TRENDING = range(5)
PAUSED, DOUBTFUL, DYING, ESCAPING, REFUSED = range(5)  # why the compiled integrator returned
SWITCHED, CORNERED, CHATTERING = range(3)  # what came of a flow's last switch

TRACE = 1e-12  # a population model is extinct once every species is below this
STILL = 1e-75  # a flow's population is never taken to be quite 0, and so a rate below this is no movement
RAREST = 1e-180  # compartments keep their digits down to this
ESCAPE = 1e100  # an orbit has diverged once any value is beyond this; its cube still fits in a float
