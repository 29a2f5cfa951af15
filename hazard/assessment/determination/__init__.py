"""Apply Section 32.5.2 to sites, with the speeds and regions of a map source."""
