"""The pilotage planning problem of Wu, Jia and Wang, "Pilotage planning in seaports"."""
