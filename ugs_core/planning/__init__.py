"""From a city and a scenario to a result, one step a file. `pipeline.py` has the whole way."""
