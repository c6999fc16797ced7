"""Branch-price-and-Benders-cut for berths, channels and pilots.

After Wu, Adulyasak, Cordeau and Wang, "Vessel Service Planning in Seaports", section 4.
"""
