"""The method of moments: from a mesh and looks to matrices, amplitudes and their derivatives."""
