"""Real tablets, simulated through stand-ins of fewer and coarser particles."""
