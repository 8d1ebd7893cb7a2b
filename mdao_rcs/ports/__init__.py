"""Delta-gap ports: where they lie on a mesh, and the network that a body makes between them."""
