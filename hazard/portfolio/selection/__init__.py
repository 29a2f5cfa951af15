"""Select and order rows: the options `where`, `sort`, `top` and `group_by`."""
