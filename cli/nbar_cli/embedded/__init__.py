"""PostgreSQL and a broker from their wheels, which only supply the two URLs."""
