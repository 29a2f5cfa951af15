"""The probability and the priority of a verdict. They never change the verdict."""
