"""Real tablets, simulated through specimens of fewer and coarser particles."""
