"""Real tablets, simulated as specimens of fewer and coarser particles."""
