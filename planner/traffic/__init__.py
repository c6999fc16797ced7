"""Channel slots and staging anchorages by Lagrangian relaxation.

After Jia, "Models and Methods for Container Port Congestion Mitigation", chapter 3.
"""
