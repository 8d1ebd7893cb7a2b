"""What covers a body's surface, and the surface impedance that it has at each frequency."""
