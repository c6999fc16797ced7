"""Chapter 3 of Jia's thesis on port congestion: its instances, its rule-based method and its MILP."""
