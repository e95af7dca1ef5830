"""Running the engines: the schedule, the search parameters, and the limits on a query."""
