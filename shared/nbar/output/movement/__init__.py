"""The reports of a series. `summary.py` has the blocks that every readable format opens with."""
