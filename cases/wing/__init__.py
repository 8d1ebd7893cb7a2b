"""A flying wing in OpenAeroStruct, whose variables also shape a radar surface."""
