"""The sections of a report, made of `blocks`. `outline` puts them in order."""
