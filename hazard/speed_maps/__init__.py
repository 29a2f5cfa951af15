"""Speed maps and regions behind one interface, from a pack or from ASCE's map service."""
