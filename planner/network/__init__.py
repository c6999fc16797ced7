"""Every route that a call may take, as a space-time network over priced resources."""
