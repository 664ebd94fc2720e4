"""One station that sights fixed prisms round after round. Begin with `unknowns.py`.

Times are days since 1970 in UTC. A place is three numbers: a distance in mm, and a horizontal
direction and a zenith angle in arcseconds. A series is computed one day after the other, by
`days.compute_day`, and all that a day needs from earlier ones is in a `days.StationState`.
"""
