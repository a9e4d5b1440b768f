"""The description of a job: how a table becomes points, and how those are searched."""
