"""The public functions. Each makes a `Runtime` of its arguments and hands over to the module that does the work.

Their docstrings are the reference, docs/reference.md, and their examples run as tests.
"""
