"""The ways to hold the impedance operator Z, behind one protocol: a dense matrix, or a near part and FFTs."""
