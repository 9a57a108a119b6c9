"""What-ifs that any model can answer: sweeps and tornadoes."""
