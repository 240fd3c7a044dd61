"""Tables, maps, charts and exports."""
