"""How well the model of visits fits what was observed."""
