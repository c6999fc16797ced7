"""Pilots as people: named pilots, call-outs and transfers. Their duties are columns of the master.

After Wu, Jia and Wang, "Pilotage Planning in Seaports".
"""
