"""The schema limits of a File Geodatabase, and the rule for replacing one."""
