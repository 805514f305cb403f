"""Results as text, notebook, JSON, tables, figures and reports."""
