"""What reports say about each version of the method and its flags.

The archive keeps results of every version, so a released version's text stays here.
"""
