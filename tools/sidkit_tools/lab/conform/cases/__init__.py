"""What the vectors ask. `making` completes each case with the core's answer.

A case is named, or drawn from a seeded generator. It has an answer only as far as that is known without the
core. Every person and finger is made up.
"""
