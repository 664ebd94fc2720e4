"""Bytes to one validated table of epochs. `campaign.read_campaign` is the way in."""
