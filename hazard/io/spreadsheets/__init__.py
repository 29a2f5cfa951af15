"""Load the cells of XLSX, XLS and ODS workbooks as a spreadsheet application displays them."""
