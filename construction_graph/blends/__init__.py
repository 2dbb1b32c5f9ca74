"""Fillets and chamfers: found on the part, left out of the search, and put back as operations on edges."""
