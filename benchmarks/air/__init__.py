"""Synthetic sights through air that follows the ground, with their truth.

The modules that make the air and trace the rays share no code with the method that they test.
"""
