"""Outside systems, one module or package each. No tables live here."""
