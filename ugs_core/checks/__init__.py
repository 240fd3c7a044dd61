"""How far a plan can be trusted: calibration, sweeps, samples and other plans."""
