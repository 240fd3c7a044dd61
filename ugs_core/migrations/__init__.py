"""The code that turns what earlier releases stored into today's form, as it is read.

No other package knows of an earlier form. Each function takes plain data and returns plain data, and none changes a
file. The names and lists here record what a release wrote, so they do not follow later changes to the source.
"""
