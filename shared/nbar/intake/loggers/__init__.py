"""Weather loggers: how to recognise their files, and how they write dates and means."""
