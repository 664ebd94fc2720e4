"""What follows from the lines together: reduced distances, adjusted heights, and loops."""
