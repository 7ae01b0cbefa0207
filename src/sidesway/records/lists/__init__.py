"""Lists of records: tables, or files side by side, with each record's step, scale and so on."""
