"""A seafarer who does not exist, with synthetic fingers, for the demo, the simulators and the tests."""
