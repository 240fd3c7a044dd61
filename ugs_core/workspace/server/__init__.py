"""The settings of a shared server, and the checks of an installation."""
