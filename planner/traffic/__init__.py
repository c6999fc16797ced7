"""Channel slots and staging anchorages by Lagrangian relaxation.

After Jia's thesis on congestion in container ports, chapter 3.
"""
