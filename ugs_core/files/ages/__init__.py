"""The code that recognises a census's age bands from its column names."""
