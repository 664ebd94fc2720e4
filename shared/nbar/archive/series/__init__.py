"""Series of one-way sights: their files, dated changes, results and alarms."""
