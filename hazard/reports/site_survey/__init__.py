"""The report of a site survey: speeds, exposure and topographic effects."""
