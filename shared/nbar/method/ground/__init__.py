"""The ground model: least-squares collocation of the air that follows the ground.

It starts from the layered result of `refined`, and estimates what that result misses. Read it
beside docs/method.md:

    what the air may do    misfits, profile, priors, signal
    one epoch              mixture, collocation, heating, single_epochs
    a visit and a line     schedule, normal_points, pooling, means, visits
    the whole              screening, advice, solution
"""
