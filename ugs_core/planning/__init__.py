"""From a city and a scenario to a result: the steps between the files and the solver."""
