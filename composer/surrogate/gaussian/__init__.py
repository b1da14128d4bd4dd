"""The mathematics of `surrogate=gp`. It needs SciPy, so it is imported only when a run starts.

features      genes as the inputs of a model
warping       values on a scale where they look Gaussian
covariance    the kernel
likelihood    fitting the kernel and the warp
process       the posterior of one objective or constraint
outputs       its fit over a run
regression    the same for a model that only fits and predicts
data          what a run has seen, as rows and columns
cluster       the outputs that some tasks share
boxes         the region that a front leaves undominated
improvement   expected improvements of the hypervolume and of a scalarisation
target        what a new point of a task has to beat
scoring       a point's acquisition value, by all outputs together
climbing      a quasi-Newton method for many starts at once
moves         mutations, and the ascent of the acquisition value
pool          a round's candidates with their values
picking       from those to a batch
accuracy      how well the model predicted that batch
planner       all of these over a run
prediction    a model for the result
"""
